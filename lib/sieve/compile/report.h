/* Prints diagnostics as a compiler does. */
#ifndef SIEVE_COMPILE_REPORT_H
#define SIEVE_COMPILE_REPORT_H

#include "base/buf.h"
#include "sieve/script.h"

#include <stdio.h>

/* Adds `file:line:column`, or just the file if it could not be read. */
void place_describe(struct buf *out, struct place place);

/* Adds `PLACE: error: TEXT`, the source line and a caret. */
void report_add(struct buf *out, struct place place, bool is_error, const char *text, bool colour);

/* The functions below print, in colour if the stream is a terminal that wants it. */
void report_at(FILE *stream, struct place place, bool is_error, const char *text);
void report_plain(FILE *stream, const char *place, bool is_error, const char *text);
void report_script(FILE *stream, const struct script *script);

#endif
