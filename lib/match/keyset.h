/* Searches a stream for many keys at once, in linear time (Aho-Corasick behind a quick filter). */
#ifndef MATCH_KEYSET_H
#define MATCH_KEYSET_H

#include "base/str.h"

struct keyset;

struct keyset *keyset_new(bool ignore_ascii_case);
/* The key must not be empty. Several keys may share an `id`. */
void keyset_add(struct keyset *set, str key, uint32_t id);
/* Call after the last keyset_add. */
void keyset_seal(struct keyset *set);
void keyset_free(struct keyset *set);

/* Sets `found[id]` for each key that ends in `block`. `*state` is 0 at the start of a text. */
void keyset_scan(const struct keyset *set, uint32_t *state, str block, bool *found);
/* The position just after the first key in `text`, or 0 if there is none. */
size_t keyset_find(const struct keyset *set, str text);

#endif
