/* The bytes with which a match can begin, for patterns that hold no literal to skip to. */
#ifndef MATCH_AUTOMATON_OPENERS_H
#define MATCH_AUTOMATON_OPENERS_H

#include "match/automaton/dfa.h"

/* A superset: one range of ASCII, and perhaps all other bytes. */
struct openers {
    unsigned char first, last;
    bool has_others;
};

/* The patterns that one automaton looks for. */
struct pattern_list {
    const struct steps *steps;
    const struct dfa_pattern *items;
    uint32_t count;
};

/* Of the patterns that are not retired. */
struct openers openers_of(struct pattern_list patterns);
/* The offset of the first opener, or the length. */
size_t openers_find(struct openers openers, str text);

#endif
