/* Finds one entry in a list's text, and parses only the records that may hold it. */
#ifndef SIEVE_EXT_EXTLISTS_SEARCH_H
#define SIEVE_EXT_EXTLISTS_SEARCH_H

#include "sieve/ext/extlists/books.h"

/* A search needs an "@" or a dot in the key to go by. */
bool book_can_search(str key);
/* The first entry that equals the key but for case, or STR_NONE. It lies in `found`. */
str book_search(str records, const struct book_format *format, str key, struct book *found);

#endif
