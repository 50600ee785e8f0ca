/* A growable byte string. A zeroed struct buf is empty and ready for use. */
#ifndef BASE_BUF_H
#define BASE_BUF_H

#include "base/memory.h"

struct buf {
    char *data;
    size_t len, capacity;
};

static inline str buf_str(const struct buf *buf)
{
    return (str){buf->data ? buf->data : "", buf->len};
}

/*
 * Makes room for `count` more bytes and a NUL, and returns where they go. The caller adds what it
 * wrote there to `len`.
 */
char *buf_reserve(struct buf *buf, size_t count);
void buf_add(struct buf *buf, str text);
void buf_add_char(struct buf *buf, char c);
void buf_add_utf8(struct buf *buf, uint32_t code);
void buf_add_text(struct buf *buf, const char *text);
void buf_printf(struct buf *buf, const char *format, ...) PRINTF_LIKE(2);
/* Adds `text` with a backslash before each byte of `special`. */
void buf_add_quoting(struct buf *buf, str text, const char *special);
/* Adds `text` with every LF or CRLF written as `eol`. */
void buf_add_lines(struct buf *buf, str text, str eol);
/*
 * Adds `text` as one line that is safe in a log or on a terminal: control characters and invalid
 * UTF-8 become escapes such as \n and \x1b.
 */
void buf_add_escaped(struct buf *buf, str text);
/* Like buf_add_escaped, but between double quotes, and cut off with "..." after `limit` bytes. */
void buf_add_excerpt(struct buf *buf, str text, size_t limit);
/* Ends the content with a NUL and returns it. The pointer is valid until the buffer changes. */
const char *buf_cstr(struct buf *buf);
/* Moves the content into the arena, ends it with a NUL, and leaves the buffer empty. */
str buf_finish(struct buf *buf, struct arena *arena);
void buf_free(struct buf *buf);

#endif
