/* Finds one entry in a list's text, and parses only the records that may hold it. */
#ifndef SIEVE_EXT_EXTLISTS_SEARCH_H
#define SIEVE_EXT_EXTLISTS_SEARCH_H

#include "sieve/ext/extlists/books.h"

/* Whether book_search can look for this key: it must hold an "@" or a dot to scan for. */
bool book_can_search(str key);
/* Returns the first entry that equals the key, ignoring case, or STR_NONE. It lies in `found`. */
str book_search(str records, const struct book_format *format, str key, struct book *found);

#endif
