/* State that its users define: each key is made on first use, and freed with its owner. */
#ifndef BASE_KEYED_DATA_H
#define BASE_KEYED_DATA_H

#include "base/memory.h"

/* Its address is the key. */
struct data_key {
    size_t size;
    void (*release)(void *state); /* optional */
};

/* A zeroed data is empty and ready. */
struct keyed_data {
    struct keyed_item *entries;
};

/* The state starts zeroed. */
void *keyed_data_get(struct keyed_data *data, const struct data_key *key);
void keyed_data_free(struct keyed_data *data);

#endif
