/* Reads the entries out of a list file: plain lines, CSV, vCard, LDIF, abook or mutt aliases. */
#ifndef SIEVE_EXT_EXTLISTS_BOOKS_H
#define SIEVE_EXT_EXTLISTS_BOOKS_H

#include "base/buf.h"

/* The first byte of each line of `entries`. */
enum {
    ENTRY_LISTED = '+',     /* an address, "@domain", or any other text */
    ENTRY_WHOLE_LINE = '=', /* that addresses were taken from; it is matched, but is no member */
};

enum { MOST_UNUSED_LINES = 20 };

struct book {
    struct buf entries;
    size_t unused_count;
    size_t unused_lines[MOST_UNUSED_LINES]; /* the first of those that should hold an address */
};

/* `text` is UTF-8, and the book is zeroed. */
void book_read(struct book *book, str text);

#endif
