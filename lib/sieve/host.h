/*
 * The host is the interpreter's only way to folders, programs and state. Deliveries, dry runs and
 * refiltering share the interpreter, and each supplies its own host.
 */
#ifndef SIEVE_HOST_H
#define SIEVE_HOST_H

#include "base/state_entry.h"
#include "mail/message.h"
#include "sieve/script.h"

#include <stdio.h>

/* One start of a program by the rules, with variables expanded. */
struct program {
    const struct call_site *site; /* null if an rc file names it */
    const char *name;
    struct str_list arguments;
    struct str_list environment; /* NAME=value */
    const char *directory;
    const struct snapshot *input; /* may be null */
    bool must_read; /* the program fails if it leaves more input unread than a pipe holds */
    /* A filter's output goes between these, which may be null. */
    const struct snapshot *output_prefix, *output_suffix;
};

struct host {
    /* Why a folder's name is unusable, or null. */
    const char *(*folder_fault)(struct host *host, str name);
    bool (*folder_exists)(struct host *host, str name);
    bool (*program_exists)(struct host *host, const char *name);

    /*
     * Runs a converter of the settings. Returns why it failed, or null. `*has_run` is false if it
     * could not start or did not end by itself, so that the failure says nothing of the input.
     * May be null.
     */
    const char *(*convert)(struct host *host, const char *command, const struct content *input,
                           struct sink *output, bool *has_run, struct arena *arena);

    /*
     * The remaining functions may be null. Then no state entry counts as seen, programs count as
     * failed, and notes are dropped.
     */
    enum seen_result (*seen)(struct host *host, const struct state_entry *entry);
    /* `execute` and `filter` return whether the program succeeded. `output` may be null. */
    bool (*execute)(struct host *host, const struct program *program, struct buf *output);
    bool (*filter)(struct host *host, const struct program *program, struct message **result);
    /* Told of each program that is not run because `execute` or `filter` is null. */
    void (*skip_program)(struct host *host, const struct program *program);
    void (*note)(struct host *host, struct place place, str text);
    void (*reached)(struct host *host, struct place place); /* called for each action */
    /*
     * Set to learn which rules could act: every branch's test is run, `stop` is ignored, and
     * actions are only reported to `reached`.
     */
    bool explores;
    int64_t age_seconds;  /* since the message arrived */
    struct place running; /* the current command or test, for a signal handler to name */
    FILE *trace;          /* null unless each step is to be explained */
    bool mail_is_stored;  /* the message is already in a folder, and is not being delivered */
    str stored_flags;     /* the IMAP flags of such a message when the script starts */
};

#endif
