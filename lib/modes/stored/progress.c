#include "modes/stored/progress.h"

#include "base/str.h"

#include <stdio.h>
#include <unistd.h>

enum { COUNT_STEP = 256, BAR_STEP = 512, BAR_WIDTH = 40 };

struct progress progress_start(void)
{
    return (struct progress){.is_wanted = isatty(STDERR_FILENO)};
}

void progress_advance(struct progress *progress)
{
    const size_t done = ++progress->done, total = progress->total;
    if (!progress->is_wanted || done % (total ? BAR_STEP : COUNT_STEP))
        return;
    progress->is_shown = true;
    if (!total) {
        (void)fprintf(stderr, "\r%zu messages", done);
        return;
    }
    const int filled = (int)(BAR_WIDTH * min_size(done, total) / total);
    (void)fprintf(stderr, "\r[%.*s%*s] %zu of %zu", filled,
                  "########################################", BAR_WIDTH - filled, "", done, total);
}

void progress_clear(struct progress *progress)
{
    if (progress->is_shown)
        (void)fputs("\r\033[K", stderr);
    progress->is_shown = false;
}
