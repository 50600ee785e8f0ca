/*
 * A "reading" is one form in which a header's text is compared: as written, as it is shown (without
 * invisible characters), or with its accents composed. A person sees no difference between a space
 * and a no-break space, nor between an accented letter and a letter followed by its accent, so a
 * test tries each form. Captures are always taken from the text as written.
 */
#ifndef SIEVE_RUN_READINGS_H
#define SIEVE_RUN_READINGS_H

#include "sieve/run/matcher.h"

/* Longer text is taken only as it is written: no reader shows so much, and copies cost memory. */
enum { MOST_READ_BYTES = 128 << 10 };

bool has_one_reading(str text);
/* Whether a key has decomposed accents, and must be composed to be compared with this text. */
bool needs_composed_keys(struct matcher *matcher, str text);
/*
 * Offers the readings of a text, which count as one value. `text` has spaces where the field was
 * folded, and `written` has the original tabs. Returns what matcher_offer does.
 */
bool matcher_offer_readings(struct matcher *matcher, str text, str written);
/* Whether a key may name a character that a reader does not show as itself. */
bool keys_hold_unshown(const struct matcher *matcher);
/* For match types: sets the match variables from the value that was offered. */
void matcher_capture(struct matcher *matcher, str value, struct captures *captures);

#endif
