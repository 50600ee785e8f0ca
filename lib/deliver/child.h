/*
 * Runs another program, without a shell and with a time limit. Its input is a complete file, so
 * it cannot block us, and cannot mistake our death for the end of a message.
 */
#ifndef DELIVER_CHILD_H
#define DELIVER_CHILD_H

#include "base/sink.h"

struct child {
    const char *path;
    char *const *arguments, *const *environment;
    const char *directory;       /* may be null */
    const struct content *input; /* may be null */
    const char *scratch_folder;  /* a Maildir whose tmp/ can hold the input */
    struct sink *output;         /* may be null; if it stops, the program is killed */
    unsigned seconds;
};

struct child_result {
    const char *fault; /* null after exit status 0 */
    bool is_temporary;
    bool has_exited; /* by itself, whatever the status */
};

struct child_result child_run(const struct child *child, struct arena *arena);

#endif
