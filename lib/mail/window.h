/* Reads a span line by line through a fixed buffer. Offsets count from the span's start. */
#ifndef MAIL_WINDOW_H
#define MAIL_WINDOW_H

#include "mail/span.h"

enum { WINDOW_LINE_BYTES = 2048 };

struct window {
    struct span span;
    char *buffer;
    uint64_t start;
    size_t len, fills;
    bool reaches_end;
};

void window_open(struct window *window, struct span span);
void window_close(struct window *window);
/* The text from `at` through the line end, at most WINDOW_LINE_BYTES. Valid until the next call. */
str window_line(struct window *window, uint64_t at);
/* The length of the line end that stands just before `at`: 0, 1 or 2. */
size_t window_eol_before(struct window *window, uint64_t at);
/* Moves `*at` on to the next line that starts with "-"; if there is none, to the end. */
bool window_find_dash_line(struct window *window, uint64_t *at);

#endif
