/*
 * Runs the counters beside the deterministic automaton. Each knows when it was entered, and tells
 * the automaton when a count in its range is reached. A character costs the same for any range.
 */
#ifndef MATCH_AUTOMATON_COUNTING_H
#define MATCH_AUTOMATON_COUNTING_H

#include "match/automaton/dfa.h"

struct counting {
    struct tally *tallies; /* one for each counter */
    struct tally **live;
    uint32_t live_count;
    uint64_t time; /* in characters; it need only run while a tally is live */
    size_t bytes;
};

void counting_init(struct counting *counting, const struct steps *steps);
void counting_clear(struct counting *counting);
void counting_free(struct counting *counting);

/* Call after the move that took `code` and led to `state`. Returns the state with the exits. */
int32_t counting_take(struct counting *counting, struct dfa *dfa, int32_t state, uint32_t code);
/* Takes narrow characters for as long as their moves are known. Returns how many. */
size_t counting_run(struct counting *counting, struct dfa *dfa, int32_t *state, str text);

#endif
