/*
 * Runs another program, without a shell and with a time limit. Unless `is_piped` is set, the
 * program's input is a complete file, so that it cannot mistake our death for the end of a message.
 */
#ifndef DELIVER_CHILD_H
#define DELIVER_CHILD_H

#include "base/sink.h"
#include "deliver/services.h"

struct child {
    struct launch launch;
    const struct content *input; /* may be null */
    const char *scratch_folder;  /* a Maildir whose tmp/ can hold the input */
    struct sink *output; /* may be null; if this sink takes no more, the program is killed */
    struct sink *errors; /* may be null */
    unsigned seconds;
    bool is_piped; /* feed the input through a pipe, to learn how much the program reads */
};

struct child_result {
    const char *fault; /* null after exit status 0 */
    bool is_temporary; /* the failure may pass, so a later attempt is worthwhile */
    bool has_exited;   /* the program exited by itself, with any status */
    bool has_timed_out;
    int error;  /* the errno of a failure to start it or to use its streams, or 0 */
    int status; /* the exit status, or minus the number of the signal that killed it */
    /*
     * These are set only for piped input: whether the program read any of it, and whether it ended
     * with more unread than a pipe holds.
     */
    bool has_read, has_stopped_early;
};

/* Runs the program and waits for its end. The text of `fault` may be allocated in `arena`. */
struct child_result child_run(const struct child *child, struct arena *arena);
/*
 * Counts a program's output, and takes no more once the count passes `limit`. The output is passed
 * to `next`, which may be null, for as long as that sink wants it.
 */
struct limited_sink {
    struct sink sink, *next;
    uint64_t count, limit;
};
struct sink *limited_sink_init(struct limited_sink *self, struct sink *next, uint64_t limit);

#endif
