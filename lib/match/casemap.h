/* RFC 5051's preparation of one character: title case, then full decomposition. */
#ifndef MATCH_CASEMAP_H
#define MATCH_CASEMAP_H

#include "base/str.h"

enum { CASEMAP_MAX_BYTES = 36 };

/* Writes the folded character in UTF-8, and returns its length. */
size_t casemap_fold(uint32_t code, char out[CASEMAP_MAX_BYTES]);
/*
 * Folds characters until the text ends or stops being UTF-8, or `*out` has reached `out_end`. There
 * must be room for CASEMAP_MAX_BYTES beyond that. Returns the bytes used.
 */
size_t casemap_fold_start(str text, char **out, const char *out_end);

enum { CASEMAP_MAX_CHARACTERS = 18 };

/*
 * Returns the character that two compose to, such as a letter and an accent; or 0 if there is none.
 */
uint32_t casemap_compose(uint32_t first, uint32_t second);
/*
 * Folds the character and composes the result again, so that a ligature gives its letters. Returns
 * the number of characters in `out`.
 */
size_t casemap_characters(uint32_t code, uint32_t out[CASEMAP_MAX_CHARACTERS]);
/* Returns the single character that `code` folds to, or `code` itself if it folds to several. */
uint32_t casemap_key(uint32_t code);

#endif
