/* All that a script may ask of the world. Delivery, dry runs and refiltering differ only here. */
#ifndef SIEVE_HOST_H
#define SIEVE_HOST_H

#include "base/state_entry.h"
#include "mail/message.h"
#include "sieve/script.h"

#include <stdio.h>

struct program {
    const struct call_site *site; /* null if an rc file names it */
    const char *name;
    struct str_list arguments;
    struct str_list environment; /* NAME=value */
    const char *directory;
    const struct snapshot *input; /* may be null */
    bool must_read;               /* it fails if it leaves more unread than a pipe holds */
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

    /* The rest may be null: nothing has been seen, programs fail, and nobody listens. */
    enum seen_result (*seen)(struct host *host, const struct state_entry *entry);
    /* These return whether the program succeeded. `output` may be null. */
    bool (*execute)(struct host *host, const struct program *program, struct buf *output);
    bool (*filter)(struct host *host, const struct program *program, struct message **result);
    void (*skip_program)(struct host *host, const struct program *program); /* in their place */
    void (*note)(struct host *host, struct place place, str text);
    void (*reached)(struct host *host, struct place place); /* told of each action */
    bool explores; /* every branch is tested and nothing stops, to learn which rules could act */
    int64_t age_seconds;  /* since the message arrived */
    struct place running; /* what the interpreter is at, for a signal handler to name */
    FILE *trace;          /* null unless each step is to be explained */
    bool mail_is_stored;  /* rather than arriving */
    str stored_flags;     /* that the message has when the script starts */
};

#endif
