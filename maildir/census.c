#include "maildir/census.h"

#include "maildir/listing.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct census_entry {
    uint32_t hash;
    bool is_whole;      /* `ending` has all of the name, since a synchroniser has added to it */
    const char *ending; /* the directory's three letters, then what follows the identity */
};

static int compare_entries(const void *first, const void *second)
{
    const uint32_t one = ((const struct census_entry *)first)->hash,
                   other = ((const struct census_entry *)second)->hash;
    return (one > other) - (one < other);
}

static const char *intern_ending(struct census *census, const char *ending)
{
    size_t place = name_list_add(&census->endings, &census->arena, str_from(ending));
    const struct name_list *entry = census->endings;
    while (--place)
        entry = entry->next;
    return entry->name.data;
}

static struct census_entry entry_for(struct census *census, const char *directory, const char *name)
{
    char room[NAME_MAX + 1], ending[PATH_MAX];
    const str identity = message_identity(str_from(name), room);
    const bool is_whole = identity.len != message_base_name(str_from(name)).len;
    PATH_OF(ending, directory, is_whole ? name : name + identity.len);
    return (struct census_entry){str_hash_nocase(identity), is_whole,
                                 is_whole ? arena_copy(&census->arena, str_from(ending)).data
                                          : intern_ending(census, ending)};
}

int census_take(struct census *census, const char *folder)
{
    *census = (struct census){0};
    census->folder = arena_copy(&census->arena, str_from(folder)).data;
    struct listing listing = {.folder = folder};
    size_t capacity = 0;
    for (const char *name; (name = listing_next(&listing));) {
        if (census->count == capacity) {
            capacity += capacity / 2 + 64;
            census->entries = xresize(census->entries, capacity, sizeof *census->entries);
        }
        census->entries[census->count++] = entry_for(census, listing.directory, name);
    }
    if (census->count)
        qsort(census->entries, census->count, sizeof *census->entries, compare_entries);
    return listing.error;
}

static bool is_still_there(const struct census *census, const struct census_entry *entry,
                           str identity, char path[PATH_MAX])
{
    char room[NAME_MAX + 1];
    if (entry->is_whole &&
        !str_equal(message_identity(str_from(entry->ending + 3), room), identity))
        return false;
    const int len = snprintf(path, PATH_MAX, "%s/%.3s/%.*s%s", census->folder, entry->ending,
                             STR_ARG(entry->is_whole ? STR("") : identity), entry->ending + 3);
    return len > 0 && len < PATH_MAX && (access(path, F_OK) == 0 || errno != ENOENT);
}

bool census_find(const struct census *census, str identity, char path[PATH_MAX])
{
    const struct census_entry key = {.hash = str_hash_nocase(identity)};
    const struct census_entry *entry =
        census->count ? bsearch(&key, census->entries, census->count, sizeof key, compare_entries)
                      : NULL;
    while (entry && entry > census->entries && entry[-1].hash == key.hash)
        entry--;
    for (; entry && entry < census->entries + census->count && entry->hash == key.hash; entry++)
        if (is_still_there(census, entry, identity, path))
            return true;
    return false;
}

void census_free(struct census *census)
{
    free(census->entries);
    arena_free(&census->arena);
}
