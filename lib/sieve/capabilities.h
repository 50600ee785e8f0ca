/* A set of capabilities, of any size. It only grows, so a copy of the struct stays as it was. */
#ifndef SIEVE_CAPABILITIES_H
#define SIEVE_CAPABILITIES_H

#include "base/memory.h"

struct extension;

struct capability {
    const struct capability *next;
    const struct extension *extension;
};

/* A zeroed set is empty and ready. */
struct capabilities {
    const struct capability *first;
    unsigned traits; /* the `enum trait` bits of all members together */
};

/* Adds the capability and those that it implies. */
void capabilities_add(struct capabilities *set, const struct extension *extension,
                      struct arena *arena);
/* An extension that needs no require counts as a member of every set. */
bool capabilities_have(struct capabilities set, const struct extension *extension);
bool capabilities_have_named(struct capabilities set, const char *name);

#endif
