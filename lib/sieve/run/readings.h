/*
 * The readings of a header's text. A reader sees no difference between a space and a no-break
 * space, nor between a letter with its accent and the two apart, so a test tries the text in each
 * way. Captures are always taken from the text as it is written.
 */
#ifndef SIEVE_RUN_READINGS_H
#define SIEVE_RUN_READINGS_H

#include "sieve/run/matcher.h"

/* Longer text is taken only as it is written: no reader shows so much, and copies cost memory. */
enum { MOST_READ_BYTES = 128 << 10 };

bool has_one_reading(str text);
/* Whether the keys must be composed to meet this text, which has only one reading. */
bool needs_composed_keys(struct matcher *matcher, str text);
/* `text` has spaces for its folds, and `written` has their tabs. It counts as one value. */
bool matcher_offer_readings(struct matcher *matcher, str text, str written);
/* Whether a key may name a character that a reader does not show as itself. */
bool keys_hold_unshown(const struct matcher *matcher);
/* For match types: sets the match variables from the value that was offered. */
void matcher_capture(struct matcher *matcher, str value, struct captures *captures);

#endif
