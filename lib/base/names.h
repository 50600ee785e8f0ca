/* A short list of distinct names, in the order of their arrival. */
#ifndef BASE_NAMES_H
#define BASE_NAMES_H

#include "base/memory.h"

struct name_list {
    struct name_list *next;
    str name; /* ends in NUL */
};

bool name_list_has(const struct name_list *list, str name);
/* Adds a copy of the name unless it is there, and returns its place, counting from 1. */
size_t name_list_add(struct name_list **list, struct arena *arena, str name);

#endif
