/*
 * Regular expressions. Most are never compiled, because the text lacks a literal that they need.
 * Otherwise the automaton says whether and where one matches, and regexec divides that into groups.
 */
#ifndef MATCH_REGEX_REGEX_H
#define MATCH_REGEX_REGEX_H

#include "match/automaton/search.h"
#include "match/captures.h"
#include "match/comparator.h"
#include "match/regex/parse.h"

struct regex {
    str pattern;
    unsigned mode;
    char extension, plain_escape; /* see struct ere */
    bool is_found;
    uint8_t factor_count;
    const char *error; /* null if the pattern is valid */
    str factors[MOST_FACTORS];
    const struct ere *parsed; /* kept only for a long pattern; otherwise null */
    struct search *search;    /* kept for the next text while memory allows */
    size_t kept_bytes;
};

struct regex_list {
    size_t count;
    struct regex items[];
};

/* `pattern` and the arena must outlive the regex. Check `error` before using the regex. */
void regex_init(struct regex *regex, str pattern, enum comparator comparator, struct arena *arena);
/* Frees the cached automaton. The regex stays usable, and compiles it again when needed. */
void regex_free(struct regex *regex);
/* Returns the parsed pattern, which is valid while both `arena` and regex_init's arena are. */
struct ere regex_parse(const struct regex *regex, struct arena *arena);

/* `captures` may be null. Groups that took no part in the match are empty. */
bool regex_match(struct regex *regex, str text, struct captures *captures);

#endif
