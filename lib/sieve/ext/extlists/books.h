/* Reads the entries out of a list file: plain lines, CSV, vCard, LDIF, abook or mutt aliases. */
#ifndef SIEVE_EXT_EXTLISTS_BOOKS_H
#define SIEVE_EXT_EXTLISTS_BOOKS_H

#include "base/buf.h"

/* The first byte of each line of `entries`. */
enum {
    ENTRY_LISTED = '+',     /* an address, "@domain", or any other text */
    ENTRY_WHOLE_LINE = '=', /* a line that is matched as a whole, but is no member of the list */
};

enum { MOST_UNUSED_LINES = 20 };

/* The entries of an address book, and the numbers of the lines that gave no usable address. */
struct book {
    struct buf entries;
    size_t unused_count;
    size_t unused_lines[MOST_UNUSED_LINES]; /* the first such lines, for --check */
};

enum { MOST_COLUMNS = 256 };

/* A record is a line, a property with its continuation lines, or a row. */
struct book_format {
    enum { BOOK_PLAIN, BOOK_PROPERTIES, BOOK_TABLE } kind;
    char separator; /* after a property's name, or between cells */
    size_t header_lines;
    bool names_columns, has_addresses[MOST_COLUMNS];
};

/* Texts may be in UTF-8 or Windows-1252. */
struct book_format book_format_of(str text);
/* The text without its header. The result may lie in `copy`. */
str book_records(str text, const struct book_format *format, struct buf *copy);
/* Cuts `*rest` after the record that holds the byte at offset `at`, and returns that record. */
str book_cut_record(str *rest, size_t at, const struct book_format *format);
/* Adds the entries of some whole records. */
void book_read(struct book *book, str records, const struct book_format *format);

#endif
