/* Writes one of procmail's patterns as a POSIX extended expression. */
#ifndef PROCMAIL_TRANSLATE_POSIX_H
#define PROCMAIL_TRANSLATE_POSIX_H

#include "base/memory.h"

enum text_kind {
    FIELD_VALUE, /* where only "^" matches before the first character */
    ONE_LINE,
    LINES,       /* where "^", "$" and "." heed line ends, as in our own :regex */
    PLAIN_LINES, /* where a line end is like any other character, as in Dovecot */
};

static inline bool has_lines(enum text_kind kind)
{
    return kind == LINES || kind == PLAIN_LINES;
}

/*
 * Returns STR_NONE if there is no such expression. What follows "\/" becomes a group, whose number
 * goes to `match_group`; the caller must know that POSIX starts it where procmail does.
 */
str posix_expression(struct arena *arena, str sequence, enum text_kind kind, unsigned *match_group);

#endif
