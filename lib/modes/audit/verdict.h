/* What a set of rules decides for one stored message, in words that can be compared. */
#ifndef MODES_AUDIT_VERDICT_H
#define MODES_AUDIT_VERDICT_H

#include "modes/stored/filter.h"

struct outcome {
    struct outcome *next;
    str text; /* such as a folder's name, or "redirect to ..." */
    str key;  /* the same for the same outcome, however the rules spell it */
    struct place place;
    bool is_pipe;
};

struct verdict {
    const char *unknown;      /* why the outcomes cannot be known, or null */
    struct outcome *outcomes; /* sorted by their text */
    bool has_error, is_by_rc;
    bool is_misplaced; /* a refilter would take the message to another folder */
};

/* Runs the rules over a loaded message. The verdict lives in the message's arena. */
struct verdict verdict_for(struct filter *filter, struct stored_mail *mail,
                           struct folder_table *folders);
bool verdicts_agree(struct verdict first, struct verdict second);
/* A short name for reports: "INBOX", the folder's name within the Maildir, or else its path. */
str folder_label(const struct settings *settings, const char *path, struct arena *arena);
/* The outcomes, and the lines that decided them, each joined by commas. */
str verdict_text(struct verdict verdict, struct arena *arena);
str verdict_lines(struct verdict verdict, struct arena *arena);

#endif
