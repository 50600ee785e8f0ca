/*
 * Lets a module attach private state to an object that it does not own, much as pthread keys do for
 * a thread. The state is allocated on first use, and freed with the object.
 */
#ifndef BASE_KEYED_DATA_H
#define BASE_KEYED_DATA_H

#include "base/memory.h"

/* Describes one kind of state. The address of this struct is the key, so it must be static. */
struct data_key {
    size_t size;
    void (*release)(void *state); /* optional; frees what the state points to */
};

/* A zeroed struct keyed_data is empty and ready for use. */
struct keyed_data {
    struct keyed_item *entries;
};

/* Returns the state for `key`. The first call allocates it, filled with zeros. */
void *keyed_data_get(struct keyed_data *data, const struct data_key *key);
void keyed_data_free(struct keyed_data *data);

#endif
