/* RFC 5051's preparation of one character: title case, then full decomposition. */
#ifndef MATCH_CASEMAP_H
#define MATCH_CASEMAP_H

#include <stddef.h>
#include <stdint.h>

enum { CASEMAP_MAX_BYTES = 36 };

/* Writes UTF-8 and returns its length. */
size_t casemap_fold(uint32_t code, char out[CASEMAP_MAX_BYTES]);

#endif
