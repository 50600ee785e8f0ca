/*
 * Runs another program, without a shell and with a time limit. Unless a pipe is asked for, its
 * input is a complete file, so it cannot mistake our death for the end of a message.
 */
#ifndef DELIVER_CHILD_H
#define DELIVER_CHILD_H

#include "base/sink.h"
#include "deliver/services.h"

struct child {
    struct launch launch;
    const struct content *input; /* may be null */
    const char *scratch_folder;  /* a Maildir whose tmp/ can hold the input */
    struct sink *output;         /* may be null; if it stops, the program is killed */
    struct sink *errors;         /* may be null */
    unsigned seconds;
    bool is_piped; /* so that we learn how much it reads */
};

struct child_result {
    const char *fault; /* null after exit status 0 */
    bool is_temporary;
    bool has_exited; /* by itself, whatever the status */
    bool has_timed_out;
    int error;  /* why it could not be run, or 0 */
    int status; /* of its exit, or less the number of a signal */
    /* For piped input. It has stopped early if more was left than a pipe holds. */
    bool has_read, has_stopped_early;
};

struct child_result child_run(const struct child *child, struct arena *arena);
/* Counts a program's output, and passes on as much as is wanted. */
struct limited_sink {
    struct sink sink, *next;
    uint64_t count, limit;
};
struct sink *limited_sink_init(struct limited_sink *self, struct sink *next, uint64_t limit);

#endif
