/* Lines for people, on standard output. main checks the stream for errors at the end. */
#ifndef MODES_OUTPUT_H
#define MODES_OUTPUT_H

#include "base/buf.h"

enum { SHOWN_FIELD_BYTES = 60 };

/* Prints a line whose text is escaped already, and frees the buffer. */
void print_line(struct buf *line);
/* Formats a line, and escapes all of it. */
void print_text(const char *format, ...) PRINTF_LIKE(1);

static inline const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

#endif
