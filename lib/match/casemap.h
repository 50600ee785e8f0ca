/* RFC 5051's preparation of one character: title case, then full decomposition. */
#ifndef MATCH_CASEMAP_H
#define MATCH_CASEMAP_H

#include <stddef.h>
#include <stdint.h>

enum { CASEMAP_MAX_BYTES = 36 };

/* Writes UTF-8 and returns its length. */
size_t casemap_fold(uint32_t code, char out[CASEMAP_MAX_BYTES]);

enum { CASEMAP_MAX_CHARACTERS = 18 };

/* The one character that two make, such as a letter and an accent; or 0. */
uint32_t casemap_compose(uint32_t first, uint32_t second);
/* What a ligature or the like stands for: the character prepared, then composed again. */
size_t casemap_characters(uint32_t code, uint32_t out[CASEMAP_MAX_CHARACTERS]);
/* The one character that it is prepared as, or itself if those are several. */
uint32_t casemap_key(uint32_t code);

#endif
