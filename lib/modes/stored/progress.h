/* Shows on a terminal how many messages have been read. */
#ifndef MODES_STORED_PROGRESS_H
#define MODES_STORED_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>

struct progress {
    bool is_wanted; /* stderr is a terminal */
    bool is_shown;
    size_t done, total; /* with a total, there is a bar */
};

struct progress progress_start(void);
void progress_advance(struct progress *progress);
/* Call before other output, and at the end. */
void progress_clear(struct progress *progress);

#endif
