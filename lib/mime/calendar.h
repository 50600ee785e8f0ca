/* The two stages that make an iCalendar text readable (RFC 5545, sections 3.1 and 3.3.11). */
#ifndef MIME_CALENDAR_H
#define MIME_CALENDAR_H

#include "base/sink.h"

struct calendar_stage {
    struct stage stage;
    size_t held_len;
    char held[2]; /* a line end or a backslash, whose meaning depends on the next byte */
};

/* Joins folded lines. This stage must precede the charset stage: a fold may split a character. */
struct sink *unfolding_stage_init(struct calendar_stage *self, struct sink *next);
/* Undoes the escapes of TEXT values. */
struct sink *unescaping_stage_init(struct calendar_stage *self, struct sink *next);

#endif
