#include "mime/html/entities.h"

#include "base/utf8.h"
#include "mime/labels.h"

#include <stdlib.h>

enum { IS_LEGACY = 0x8000, LONGEST_LEGACY = 6 };

struct entity {
    uint32_t first;
    uint16_t second, name; /* `name` is an offset in entity_names, ORed with IS_LEGACY */
};

/* The Makefile has tools/web-tables write entity_names and the sorted entities. */
#include "entities.inc"

static int compare_name(const void *wanted, const void *entity)
{
    const str *name = wanted;
    const char *other = entity_names + (((const struct entity *)entity)->name & ~IS_LEGACY);
    for (size_t i = 0; i < name->len; i++)
        if (name->data[i] != other[i])
            return name->data[i] - other[i];
    return other[name->len] ? -1 : 0;
}

/* A newsletter uses a few names many times, so the last answers are kept. */
static const struct entity *find(str name)
{
    static const struct entity *recent[32];
    const struct entity **slot =
        &recent[(3U * (unsigned char)name.data[0] + (unsigned char)str_at(name, 1) + name.len) %
                COUNT_OF(recent)];
    if (!*slot || compare_name(&name, *slot) != 0)
        *slot = bsearch(&name, entities, COUNT_OF(entities), sizeof entities[0], compare_name);
    return *slot;
}

struct entity_match entity_named(str name, bool has_semicolon)
{
    const struct entity *found = has_semicolon && name.len ? find(name) : NULL;
    if (found)
        return (struct entity_match){name.len, found->first, found->second};
    for (name = str_head(name, LONGEST_LEGACY); name.len; name.len--)
        if ((found = find(name)) && found->name & IS_LEGACY)
            return (struct entity_match){name.len, found->first, found->second};
    return (struct entity_match){0, 0, 0};
}

uint32_t entity_numbered(uint32_t number)
{
    if (!number || !unicode_is_scalar(number))
        return UNICODE_REPLACEMENT;
    const uint32_t legacy = number >= 0x80 && number < 0xa0 ? windows_1252[number - 0x80] : number;
    return legacy == UNICODE_REPLACEMENT ? number : legacy;
}
