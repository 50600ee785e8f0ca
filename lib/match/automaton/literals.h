/* What can be known of a pattern without running it, above all the text that a match must hold. */
#ifndef MATCH_AUTOMATON_LITERALS_H
#define MATCH_AUTOMATON_LITERALS_H

#include "match/automaton/tree.h"

enum { MOST_FACTORS = 3, MOST_ALTERNATIVES = 48, LONGEST_LITERAL = 32 };

/* Printable ASCII that every match holds, ignoring case. */
struct factor {
    str alternatives; /* separated by LF */
    uint32_t count, shortest;
    uint64_t before[2]; /* a bit for each ASCII character that a match can have before it */
};

struct facts {
    size_t factor_count;
    struct factor factors[MOST_FACTORS]; /* the most telling first */
    uint64_t characters[2];              /* all the ASCII that a match can have */
    uint32_t longest;                    /* match, in characters; or UNBOUNDED */
    bool has_long_repeat;
};

/* The factors point into the tree or the arena. */
void facts_of(struct facts *facts, const struct term *term, struct arena *arena);
/* The factor by which a search of a stream can skip text, or null. */
const struct factor *facts_filter(const struct facts *facts);
/* Whether the text holds one of the alternatives. */
bool text_has_factor(str text, str alternatives);

#endif
