/* What a script decided. Nothing has been done yet. */
#ifndef SIEVE_PLAN_H
#define SIEVE_PLAN_H

#include "sieve/host.h"

enum destination_kind {
    TO_NOWHERE,
    TO_KEEP,
    TO_FOLDER,
    TO_PATH, /* a Maildir if it ends in a slash, else an mbox */
};

struct destination {
    enum destination_kind kind;
    str name;
    str flags; /* IMAP flags and keywords, separated by spaces */
    bool creates;
    const char *fault; /* why the path must not be used */
};

enum action_kind {
    ACTION_STORE,
    ACTION_DISCARD,
    ACTION_REDIRECT,
    ACTION_PIPE,
    ACTION_REJECT,
    ACTION_VACATION,
    ACTION_NOTIFY,
    ACTION_SAVE
};

struct action {
    struct action *next;
    enum action_kind kind;
    struct place place;
    const struct snapshot *message; /* to store or to send */
    struct destination destination; /* for generated mail, that of :fcc */
    bool leaves_keep;               /* the implicit keep stays in force */
    bool may_fail;
    bool wants_mail;       /* a rejection whose reason an exit status cannot carry */
    size_t replacements;   /* of parts, that its message has had */
    size_t chain_position; /* of the script that has asked for it */
    str sender;            /* STR_NONE leaves it to sendmail */
    struct str_list recipients;
    const struct program *program;
    str reason; /* for a rejection; or, in a dry run, what a pipe without a program goes to */
    const struct content *file;
    str file_path;                   /* where the file is to be saved, unless that name is taken */
    const struct state_entry *entry; /* to be set once the mail is sent */
};

/* Of two equal actions of one script, the one with more replacements gives the message. */
static inline bool action_supersedes(const struct action *later, const struct action *earlier)
{
    return later->chain_position == earlier->chain_position &&
           later->replacements > earlier->replacements;
}

struct plan {
    struct action *actions; /* ends with the implicit keep, if that is in force */
    struct state_entry *state_entries;
    str inbox; /* a path that the script chose, or STR_NONE */
    /* If set, the actions are those of the scripts before the one that failed, and a keep. */
    const char *error;
    struct place error_place;
    /* The first program whose result the rules consulted although the host did not run it. */
    const char *unrun_program; /* if set, nothing else in the plan can be relied on */
    struct place unrun_place;
};

const char *action_name(enum action_kind kind);

#endif
