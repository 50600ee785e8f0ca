/* Searches a stream for many keys at once, in linear time (Aho-Corasick behind a quick filter). */
#ifndef MATCH_KEYSET_H
#define MATCH_KEYSET_H

#include "base/str.h"

struct keyset;

struct keyset *keyset_new(bool ignore_ascii_case);
/*
 * Adds a key, which must not be empty. keyset_scan will set `*found`, which keys may share. `found`
 * may be null if only keyset_find is used.
 */
void keyset_add(struct keyset *set, str key, bool *found);
/* Call after the last keyset_add. */
void keyset_seal(struct keyset *set);
void keyset_free(struct keyset *set);

/* Sets `*found` for each key that ends in `block`. `*state` must be 0 at the start of a text. */
void keyset_scan(const struct keyset *set, uint32_t *state, str block);
/* The position just after the first key in `text`, or 0 if there is none. */
size_t keyset_find(const struct keyset *set, str text);

#endif
