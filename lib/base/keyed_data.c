#include "base/keyed_data.h"

#include <stdalign.h>
#include <stdlib.h>

struct keyed_item {
    struct keyed_item *next;
    const struct data_key *key;
    alignas(uint64_t) char state[];
};

void *keyed_data_get(struct keyed_data *data, const struct data_key *key)
{
    struct keyed_item **link = &data->entries;
    while (*link && (*link)->key != key)
        link = &(*link)->next;
    if (!*link) {
        *link = xcalloc(1, sizeof **link + key->size);
        (*link)->key = key;
    }
    return (*link)->state;
}

void keyed_data_free(struct keyed_data *data)
{
    for (struct keyed_item *entry; (entry = data->entries);) {
        data->entries = entry->next;
        if (entry->key->release)
            entry->key->release(entry->state);
        free(entry);
    }
}
