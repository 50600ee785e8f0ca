/* RFC 5051's preparation of one character: title case, then full decomposition. */
#ifndef MATCH_CASEMAP_H
#define MATCH_CASEMAP_H

#include "base/str.h"

enum { CASEMAP_MAX_BYTES = 36 };

/* Writes UTF-8 and returns its length. */
size_t casemap_fold(uint32_t code, char out[CASEMAP_MAX_BYTES]);
/*
 * Folds characters until the text ends or stops being UTF-8, or `*out` has reached `out_end`. There
 * must be room for CASEMAP_MAX_BYTES beyond that. Returns the bytes used.
 */
size_t casemap_fold_start(str text, char **out, const char *out_end);

enum { CASEMAP_MAX_CHARACTERS = 18 };

/* The one character that two make, such as a letter and an accent; or 0. */
uint32_t casemap_compose(uint32_t first, uint32_t second);
/* What a ligature or the like stands for: the character prepared, then composed again. */
size_t casemap_characters(uint32_t code, uint32_t out[CASEMAP_MAX_CHARACTERS]);
/* The one character that it is prepared as, or itself if those are several. */
uint32_t casemap_key(uint32_t code);

#endif
