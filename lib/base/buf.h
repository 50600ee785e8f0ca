/* A growable byte string. A zeroed one is empty and ready. */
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

/* Makes room for `count` more bytes and a NUL, and returns where they go. */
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
/* Adds `text` so that it is one harmless line in a log or on a terminal. */
void buf_add_escaped(struct buf *buf, str text);
/* The same, between double quotes and cut off after about `limit` bytes. */
void buf_add_excerpt(struct buf *buf, str text, size_t limit);
const char *buf_cstr(struct buf *buf);
/* Moves the content into an arena and frees the buffer. */
str buf_finish(struct buf *buf, struct arena *arena);
void buf_free(struct buf *buf);

#endif
