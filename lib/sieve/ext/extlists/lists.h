/* Address lists kept in text files: one entry to a line, compared without regard to case. */
#ifndef SIEVE_EXT_EXTLISTS_LISTS_H
#define SIEVE_EXT_EXTLISTS_LISTS_H

#include "base/str.h"

/* Those that have been read. */
struct address_lists {
    struct address_list *first;
};

/* Returns null and sets errno if the file cannot be read. */
const struct address_list *list_load(struct address_lists *lists, const char *path);
/* The entry as the file spells it, or STR_NONE. */
str list_find(const struct address_list *list, str value);
/* Steps through the entries. `*cursor` starts at 0. */
bool list_next(const struct address_list *list, size_t *cursor, str *entry);
void lists_free(struct address_lists *lists);

#endif
