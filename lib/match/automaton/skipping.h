/*
 * Passes over text in which no match can begin: from where none has begun, to the last character
 * before the next required literal that no match can hold before that literal. Without such
 * literals, to the next byte that can open a match.
 */
#ifndef MATCH_AUTOMATON_SKIPPING_H
#define MATCH_AUTOMATON_SKIPPING_H

#include "match/automaton/openers.h"

/* It starts zeroed. */
struct skipping {
    struct pattern_list patterns;
    uint64_t resumes_at; /* the offset before which it is no use to ask again */
    size_t pause;
    bool is_prepared; /* the rest is made on first use */
    struct openers openers;
    struct keyset *keys; /* null if the openers serve instead */
    size_t longest;
    uint64_t before[2];
};

void skipping_begin(struct skipping *skipping, struct pattern_list patterns);
/* How much of the text, which stands at offset `at`, can be skipped. That ends in ASCII. */
size_t skipping_advance(struct skipping *skipping, str text, uint64_t at);
/* Call when patterns have been retired, and at the end. */
void skipping_forget(struct skipping *skipping);

#endif
