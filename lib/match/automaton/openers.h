/*
 * Finds the "openers", the bytes that can start a match, for patterns with no literal to skip to.
 */
#ifndef MATCH_AUTOMATON_OPENERS_H
#define MATCH_AUTOMATON_OPENERS_H

#include "match/automaton/dfa.h"

/* A superset of the openers: one range of ASCII and, if `has_others`, all bytes from 0x80 up. */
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

/* Returns the openers of all patterns that are not retired. */
struct openers openers_of(struct pattern_list patterns);
/* Returns the offset of the first opener in the text, or the text's length if there is none. */
size_t openers_find(struct openers openers, str text);

#endif
