/* State that its users define: each kind is made on first use, and freed with its owner. */
#ifndef BASE_STASH_H
#define BASE_STASH_H

#include "base/memory.h"

/* Its address is the key. */
struct stash_kind {
    size_t size;
    void (*release)(void *state); /* optional */
};

/* A zeroed stash is empty and ready. */
struct stash {
    struct stash_entry *entries;
};

/* The state starts zeroed. */
void *stash_get(struct stash *stash, const struct stash_kind *kind);
void stash_free(struct stash *stash);

#endif
