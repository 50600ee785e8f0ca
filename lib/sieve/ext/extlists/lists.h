/*
 * Lists kept in text files, compared without regard to case. Each step is put off until it is
 * needed: a list is opened, then read and searched, and indexed only after many searches.
 */
#ifndef SIEVE_EXT_EXTLISTS_LISTS_H
#define SIEVE_EXT_EXTLISTS_LISTS_H

#include "sieve/ext/extlists/books.h"

struct address_list {
    struct address_list *next;
    struct buf path;
    int fd;           /* until it is read */
    int error;        /* of opening or reading; the list is then empty */
    bool is_reported; /* by --check */

    struct buf file; /* until it is indexed */
    struct book_format format;
    str records;
    unsigned searches;

    struct book book; /* all entries once it is indexed; before, those of the last search */
    uint32_t *slots;  /* a hash table of offsets in the book's entries */
    size_t slot_count, count;
};

/* Those that have been opened. */
struct address_lists {
    struct address_list *first;
    size_t count;
};

/* Null if it has not been opened. */
struct address_list *list_known(const struct address_lists *lists, const char *path);
/* An open list can still be read once the process is confined. */
struct address_list *list_open(struct address_lists *lists, const char *path);
/* Reads it, unless that is done. The functions below need this. */
void list_load(struct address_list *list);
void list_index(struct address_list *list);
/* The entry for the value or its whole domain, as the file spells it; or STR_NONE. It lasts until
 * the next call. */
str list_find(struct address_list *list, str value);
/* Steps through the members. `*cursor` starts at 0. */
bool list_next(struct address_list *list, size_t *cursor, str *entry);
void lists_free(struct address_lists *lists);

#endif
