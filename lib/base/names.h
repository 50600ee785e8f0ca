/* A short list of distinct names, in the order in which they were added. */
#ifndef BASE_NAMES_H
#define BASE_NAMES_H

#include "base/memory.h"

struct name_list {
    struct name_list *next;
    str name; /* ends in NUL */
};

bool name_list_has(const struct name_list *list, str name);
/* Adds a copy of the name unless the list has it, and returns its position, counting from 1. */
size_t name_list_add(struct name_list **list, struct arena *arena, str name);

#endif
