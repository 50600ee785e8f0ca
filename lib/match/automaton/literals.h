/* Analyses a pattern without running it, above all to find literals that every match must hold. */
#ifndef MATCH_AUTOMATON_LITERALS_H
#define MATCH_AUTOMATON_LITERALS_H

#include "match/automaton/tree.h"

enum { MOST_FACTORS = 3, MOST_ALTERNATIVES = 48, LONGEST_LITERAL = 32 };

/*
 * A factor is a set of literals in printable ASCII. Every match holds one of them, ignoring case.
 */
struct factor {
    str alternatives;         /* separated by LF */
    uint32_t count, shortest; /* the number of alternatives, and the length of the shortest */
    uint64_t before[2]; /* a bit for each ASCII character that may precede it within a match */
};

struct facts {
    size_t factor_count;
    struct factor factors[MOST_FACTORS]; /* ordered by `shortest`, the longest first */
    uint64_t characters[2];              /* a bit for each ASCII character that a match can hold */
    uint32_t longest;                    /* the most characters in a match, or UNBOUNDED */
    bool has_long_repeat;
};

/* Analyses the tree `term`. The factors point into the tree or the arena. */
void facts_of(struct facts *facts, const struct term *term, struct arena *arena);
/* Returns the factor that is best for skipping text (see skipping.h), or null if none will do. */
const struct factor *facts_filter(const struct facts *facts);
/* Whether the text holds one of the alternatives. */
bool text_has_factor(str text, str alternatives);

#endif
