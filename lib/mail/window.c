#include "mail/window.h"

#include "system/io.h"

#include <stdlib.h>
#include <string.h>

enum { LOOK_BEHIND = 2 };

void window_open(struct window *window, struct span span)
{
    *window = (struct window){.span = span, .buffer = xresize(NULL, IO_BLOCK_BYTES, 1)};
}

void window_close(struct window *window)
{
    free(window->buffer);
}

/*
 * Moves the window to `start`. Buffered bytes are reused, so that reading on in a compressed file
 * never seeks backwards.
 */
static void refill(struct window *window, uint64_t start)
{
    const uint64_t end = window->start + window->len;
    const size_t kept = start >= window->start && start < end ? (size_t)(end - start) : 0;
    memmove(window->buffer, window->buffer + window->len - kept, kept);
    /* Most mail is small, and should not pay for touching the whole buffer. */
    const size_t wanted = (window->fills++ < 16 ? IO_BLOCK_BYTES / 4 : IO_BLOCK_BYTES) - kept;
    const size_t count = span_read(window->span, start + kept, window->buffer + kept, wanted);
    window->start = start;
    window->len = kept + count;
    window->reaches_end = count < wanted;
}

/*
 * Returns the buffered text from `at` on: at least WINDOW_LINE_BYTES, unless the span ends first.
 * Up to LOOK_BEHIND bytes before the result can be read too.
 */
static str view(struct window *window, uint64_t at)
{
    const uint64_t start = at < LOOK_BEHIND ? 0 : at - LOOK_BEHIND;
    if (start < window->start ||
        (!window->reaches_end && at + WINDOW_LINE_BYTES > window->start + window->len))
        refill(window, start);
    return str_skip((str){window->buffer, window->len}, (size_t)(at - window->start));
}

str window_line(struct window *window, uint64_t at)
{
    str rest = str_head(view(window, at), WINDOW_LINE_BYTES);
    return str_cut_line(&rest);
}

size_t window_eol_before(struct window *window, uint64_t at)
{
    const size_t behind = at < LOOK_BEHIND ? (size_t)at : LOOK_BEHIND;
    const str before = {view(window, at).data - behind, behind};
    return behind - str_chomp(before).len;
}

bool window_find_dash_line(struct window *window, uint64_t *at)
{
    for (str text; (text = view(window, *at)).len;
         *at = span_skip_to_dashes(window->span, *at + text.len)) {
        if (text.data[0] == '-' && (!*at || *(text.data - 1) == '\n'))
            return true;
        const size_t line_end = str_search(text, STR("\n-"));
        if (line_end < text.len) {
            *at += line_end + 1;
            return true;
        }
    }
    return false;
}
