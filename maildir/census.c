#include "maildir/census.h"

#include "maildir/listing.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct census_entry {
    uint32_t hash;
    const struct name_list *ending;
};

static int compare_entries(const void *first, const void *second)
{
    const uint32_t one = ((const struct census_entry *)first)->hash,
                   other = ((const struct census_entry *)second)->hash;
    return (one > other) - (one < other);
}

static const struct name_list *intern_ending(struct census *census, const char *directory,
                                             str flags)
{
    char ending[PATH_MAX];
    PATH_OF(ending, directory, flags.data);
    size_t place = name_list_add(&census->endings, &census->arena, str_from(ending));
    const struct name_list *entry = census->endings;
    while (--place)
        entry = entry->next;
    return entry;
}

int census_take(struct census *census, const char *folder)
{
    *census = (struct census){0};
    census->folder = arena_copy(&census->arena, str_from(folder)).data;
    struct listing listing = {.folder = folder};
    size_t capacity = 0;
    for (const char *name; (name = listing_next(&listing));) {
        const str base = message_base_name(str_from(name));
        if (census->count == capacity) {
            capacity += capacity / 2 + 64;
            census->entries = xresize(census->entries, capacity, sizeof *census->entries);
        }
        census->entries[census->count++] =
            (struct census_entry){str_hash_nocase(base), intern_ending(census, listing.directory,
                                                                       str_from(name + base.len))};
    }
    if (census->count)
        qsort(census->entries, census->count, sizeof *census->entries, compare_entries);
    return listing.error;
}

static bool is_still_there(const struct census *census, const struct census_entry *entry,
                           str base_name, char path[PATH_MAX])
{
    const str ending = entry->ending->name;
    const int len = snprintf(path, PATH_MAX, "%s/%.3s/%.*s%s", census->folder, ending.data,
                             STR_ARG(base_name), ending.data + 3);
    return len > 0 && len < PATH_MAX && access(path, F_OK) == 0;
}

bool census_find(const struct census *census, str base_name, char path[PATH_MAX])
{
    const struct census_entry key = {.hash = str_hash_nocase(base_name)};
    const struct census_entry *entry =
        census->count ? bsearch(&key, census->entries, census->count, sizeof key, compare_entries)
                      : NULL;
    while (entry && entry > census->entries && entry[-1].hash == key.hash)
        entry--;
    for (; entry && entry < census->entries + census->count && entry->hash == key.hash; entry++)
        if (is_still_there(census, entry, base_name, path))
            return true;
    return false;
}

void census_free(struct census *census)
{
    free(census->entries);
    arena_free(&census->arena);
}
