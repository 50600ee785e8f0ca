#include "base/stash.h"

#include <stdalign.h>
#include <stdlib.h>

struct stash_entry {
    struct stash_entry *next;
    const struct stash_kind *kind;
    alignas(uint64_t) char state[];
};

void *stash_get(struct stash *stash, const struct stash_kind *kind)
{
    struct stash_entry **link = &stash->entries;
    while (*link && (*link)->kind != kind)
        link = &(*link)->next;
    if (!*link) {
        *link = xcalloc(1, sizeof **link + kind->size);
        (*link)->kind = kind;
    }
    return (*link)->state;
}

void stash_free(struct stash *stash)
{
    for (struct stash_entry *entry; (entry = stash->entries);) {
        stash->entries = entry->next;
        if (entry->kind->release)
            entry->kind->release(entry->state);
        free(entry);
    }
}
