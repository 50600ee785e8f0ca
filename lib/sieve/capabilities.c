#include "sieve/capabilities.h"

#include "sieve/language.h"

#include <string.h>

void capabilities_add(struct capabilities *set, const struct extension *extension,
                      struct arena *arena)
{
    for (; extension && !capabilities_have(*set, extension); extension = extension->implies) {
        struct capability *member = NEW(arena, struct capability);
        *member = (struct capability){set->first, extension};
        *set = (struct capabilities){member, set->traits | extension->traits};
    }
}

bool capabilities_have(struct capabilities set, const struct extension *extension)
{
    if (extension->traits & TRAIT_BUILT_IN)
        return true;
    const struct capability *member = set.first;
    while (member && member->extension != extension)
        member = member->next;
    return member;
}

bool capabilities_have_named(struct capabilities set, const char *name)
{
    const struct capability *member = set.first;
    while (member && strcmp(member->extension->name, name) != 0)
        member = member->next;
    return member;
}
