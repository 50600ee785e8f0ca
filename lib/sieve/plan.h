/* The plan: the actions that the scripts have decided on. None has been carried out yet. */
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
    str flags;         /* IMAP flags and keywords, separated by spaces */
    bool creates;      /* :create was given */
    const char *fault; /* why the path must not be used, or null */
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
    bool may_fail;                  /* pipe :try was given */
    bool wants_mail;                /* a rejection whose reason an exit status cannot carry */
    size_t replacements;            /* how many part replacements `message` has been through */
    size_t chain_position;          /* which script in the chain has asked for the action */
    str sender;                     /* STR_NONE leaves it to sendmail */
    struct str_list recipients;
    const struct program *program;
    bool is_to_stdout;               /* a pipe without a program, in a dry run of an rc file */
    str reason;                      /* of a rejection */
    const struct content *file;      /* for ACTION_SAVE, the bytes to save */
    str file_path;                   /* where the file is to be saved, unless that name is taken */
    const struct state_entry *entry; /* recorded once the mail has been sent; may be null */
};

/*
 * When one script repeats an action, whether the later one's version of the message is used. It is
 * if a part has been replaced in between.
 */
static inline bool action_supersedes(const struct action *later, const struct action *earlier)
{
    return later->chain_position == earlier->chain_position &&
           later->replacements > earlier->replacements;
}

struct plan {
    struct action *actions;            /* ends with the implicit keep, if that is in force */
    struct state_entry *state_entries; /* to be recorded once the message is delivered */
    str inbox;                         /* a path that the script chose, or STR_NONE */
    /* If set, the actions are those of the scripts before the one that failed, and a keep. */
    const char *error;
    struct place error_place;
    /* The first program whose result the rules consulted although the host did not run it. */
    const char *unrun_program; /* if set, nothing else in the plan can be relied on */
    struct place unrun_place;
};

const char *action_name(enum action_kind kind);

#endif
