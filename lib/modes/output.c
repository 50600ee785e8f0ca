#include "modes/output.h"

#include <stdio.h>

void print_line(struct buf *line)
{
    (void)puts(buf_cstr(line));
    buf_free(line);
}

void print_text(const char *format, ...)
{
    struct arena arena = {0};
    struct buf line = {0};
    va_list args;
    va_start(args, format);
    buf_add_escaped(&line, arena_vprintf(&arena, format, args));
    va_end(args);
    print_line(&line);
    arena_free(&arena);
}
