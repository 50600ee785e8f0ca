/* Procmail matches a whole header line, and Sieve only the value in it. */
#ifndef PROCMAIL_TRANSLATE_VALUES_H
#define PROCMAIL_TRANSLATE_VALUES_H

#include "base/memory.h"

/*
 * `sequence` is what a pattern has after a field's name, and `separator` what the line has between
 * the name and the value. Returns a pattern for the trimmed value alone, in which "^" is the start;
 * or STR_NONE if there is none, or no such line can match.
 */
str value_pattern(struct arena *arena, str sequence, const char *separator);

#endif
