/* Finds one entry in a list's text, and parses only the records that may hold it. */
#ifndef SIEVE_EXT_EXTLISTS_SEARCH_H
#define SIEVE_EXT_EXTLISTS_SEARCH_H

#include "sieve/ext/extlists/books.h"

struct book_search {
    str records;
    const struct book_format *format;
    size_t cost; /* of all searches so far */
};

/*
 * Sets `*entry` to the first entry that equals the key, ignoring case, or to STR_NONE. The entry
 * lies in `found`. Returns false if the caller must index the list instead: the key has no "@" or
 * dot to scan for, or the searches have used up their budget.
 */
bool book_search(struct book_search *search, str key, struct book *found, str *entry);

#endif
