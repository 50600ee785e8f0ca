/*
 * Lists kept in text files, compared without regard to case. Each step is put off until it is
 * needed: a list is opened, then read and searched, and indexed only once searching has cost too
 * much.
 */
#ifndef SIEVE_EXT_EXTLISTS_LISTS_H
#define SIEVE_EXT_EXTLISTS_LISTS_H

#include "sieve/ext/extlists/search.h"

struct address_list {
    struct address_list *next;
    struct buf path;
    int fd;           /* open until the file is read; then -1 */
    int error;        /* of opening or reading; the list is then empty */
    bool is_reported; /* --check has already described this list */

    struct buf file, copy; /* the text as read and as cleaned; both are freed once it is indexed */
    struct book_format format;
    struct book_search search;

    struct book book; /* all entries once it is indexed; before, those of the last search */
    uint32_t *slots;  /* a hash table of offsets in the book's entries */
    size_t slot_count, count;
};

/* The lists that have been opened. */
struct address_lists {
    struct address_list *first;
    size_t count;
};

/* Returns the list of this path, or null if it has not been opened. */
struct address_list *list_known(const struct address_lists *lists, const char *path);
/*
 * Opens the file, so that it can still be read once the process is confined. Never returns null; a
 * failure is kept in the list's `error`.
 */
struct address_list *list_open(struct address_lists *lists, const char *path);
/* Reads the file, unless that is done. Call this before list_index, list_find or list_next. */
void list_load(struct address_list *list);
void list_index(struct address_list *list);
/*
 * Returns the entry for the value or for its whole domain, as the file spells it, or STR_NONE. The
 * result lasts until the next call.
 */
str list_find(struct address_list *list, str value);
/* Steps through the members. `*cursor` starts at 0. */
bool list_next(struct address_list *list, size_t *cursor, str *entry);
void lists_free(struct address_lists *lists);

#endif
