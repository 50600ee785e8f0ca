/*
 * Skips text in which no match can begin. It may be used only while no match is in progress.
 *
 * If every pattern has a required literal (a factor, see literals.h), a fast search finds the next
 * one. The skip then ends just after the last character that no match can hold before its literal.
 * Without such literals, it ends at or before the next byte that can start a match (openers.h).
 */
#ifndef MATCH_AUTOMATON_SKIPPING_H
#define MATCH_AUTOMATON_SKIPPING_H

#include "match/automaton/openers.h"

/* Zero this struct before the first skipping_begin. */
struct skipping {
    struct pattern_list patterns;
    uint64_t resumes_at; /* the offset before which it is no use to ask again */
    size_t pause;        /* bytes to go without skipping; it grows while skips are short */
    bool is_prepared;    /* the members below are set; that happens on first use */
    struct openers openers;
    struct keyset *keys; /* null if the openers serve instead */
    size_t longest;      /* the length of the longest key */
    uint64_t before[2];  /* the union of the factors' `before` */
};

void skipping_begin(struct skipping *skipping, struct pattern_list patterns);
/*
 * Returns how many bytes of `text`, which starts at offset `at` of the stream, can be skipped. The
 * last skipped byte is always ASCII.
 */
size_t skipping_advance(struct skipping *skipping, str text, uint64_t at);
/* Frees what was prepared for the patterns. Call this after retiring any, and at the end. */
void skipping_forget(struct skipping *skipping);

#endif
