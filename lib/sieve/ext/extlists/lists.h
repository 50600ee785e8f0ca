/* Lists kept in text files, compared without regard to case. */
#ifndef SIEVE_EXT_EXTLISTS_LISTS_H
#define SIEVE_EXT_EXTLISTS_LISTS_H

#include "sieve/ext/extlists/books.h"

struct address_list {
    struct address_list *next;
    struct buf path;
    struct book book;
    uint32_t *slots; /* a hash table of offsets in the book's entries */
    size_t slot_count, count;
    int error;        /* of reading the file; the list is then empty */
    bool is_reported; /* by --check */
};

/* Those that have been read. */
struct address_lists {
    struct address_list *first;
};

/* Null if it has not been loaded. */
struct address_list *list_known(const struct address_lists *lists, const char *path);
struct address_list *list_load(struct address_lists *lists, const char *path);
/* The entry for the value or its whole domain, as the file spells it; or STR_NONE. */
str list_find(const struct address_list *list, str value);
/* Steps through the members. `*cursor` starts at 0. */
bool list_next(const struct address_list *list, size_t *cursor, str *entry);
void lists_free(struct address_lists *lists);

#endif
