/* Reads extended regular expressions, and the escapes that people bring from other dialects. */
#ifndef MATCH_REGEX_PARSE_H
#define MATCH_REGEX_PARSE_H

#include "match/automaton/tree.h"

#define REGEX_SPECIALS "\\.[](){}*+?|^$"

/* A parsed extended regular expression (ERE). */
struct ere {
    const struct term *root;
    const char *error;  /* in the arena; null if the pattern is valid */
    char extension;     /* the letter of the first escape that POSIX lacks, or NUL */
    char plain_escape;  /* the first X of a \X in brackets that is no escape, or NUL */
    bool has_ligatures; /* some bracket expression has a ligature as a member */
    uint32_t groups;
    size_t atoms; /* the pattern's size, with each repeat expanded to its copies */
};

/* With TEXT_UTF8, the pattern must be valid UTF-8. */
void ere_parse(struct ere *ere, str pattern, unsigned mode, struct arena *arena);

#endif
