/* What a set of rules decides for one stored message, in words that can be compared. */
#ifndef TOOLS_AUDIT_VERDICT_H
#define TOOLS_AUDIT_VERDICT_H

#include "tools/audit/walk.h"

struct judge {
    struct basic_host host;
    struct request request;
    struct rules rules;
};

struct outcome {
    struct outcome *next;
    str text; /* such as a folder's name, or "redirect to ..." */
    struct place place;
};

struct verdict {
    struct outcome *outcomes; /* sorted */
    bool has_error;
    bool is_at_home; /* the message lies where it belongs, or belongs in no folder */
};

/* False if the rules have errors, which are reported. Free them in any case. */
bool judge_init(struct judge *judge, const struct request *request);
/* Leaves the message as it was. */
struct verdict judge_message(struct judge *judge, struct visit *visit);
str folder_label(const struct settings *settings, const char *path, struct arena *arena);
/* The outcomes, and the lines that decided them, each joined by commas. */
str verdict_text(struct verdict verdict, struct arena *arena);
str verdict_lines(struct verdict verdict, struct arena *arena);
str place_label(struct place place, struct arena *arena);

#endif
