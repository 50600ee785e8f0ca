/*
 * Our own reading of extended regular expressions. It finds every error that regcomp would,
 * much faster and with better words, and learns what a match must contain.
 */
#ifndef MATCH_ERE_H
#define MATCH_ERE_H

#include "base/buf.h"

enum { ERE_FACTORS = 3 };

#define REGEX_SPECIALS "\\.[](){}*+?|^$"

/* What regexec is given in place of NUL and of bytes that are not UTF-8. */
#define ERE_STAND_IN '\x1a'

struct ere {
    const char *error; /* null if the pattern is valid */
    char extension;    /* the letter of the first escape that POSIX lacks, or NUL */
    bool spans_lines;  /* a match may hold a line end, or depends on the ends of the text */
    bool has_non_ascii;
    uint32_t groups;
    /*
     * ASCII text that every match holds, ignoring case; the most telling comes first.
     * Each factor lists alternatives, separated by LF.
     */
    uint8_t factor_count;
    str factors[ERE_FACTORS];
};

/* With `bytes` each byte is a character; otherwise the pattern must be valid UTF-8. */
void ere_scan(struct ere *ere, str pattern, bool bytes, struct arena *arena);
/* Adds a valid pattern in the form that regcomp needs. */
void ere_translate(struct buf *out, str pattern, bool bytes);
/* The character that regexec is to see for `code`, in a pattern as in a text. */
uint32_t ere_disguise(uint32_t code);

#endif
