/*
 * Runs the counters (see `struct counter` in steps.h) beside the DFA. Each records the times at
 * which the DFA entered it, and makes the DFA take the counter's exit whenever one of those entries
 * has a count in the range. A character costs the same for any range.
 */
#ifndef MATCH_AUTOMATON_COUNTING_H
#define MATCH_AUTOMATON_COUNTING_H

#include "match/automaton/dfa.h"

struct counting {
    struct tally *tallies; /* one for each counter */
    struct tally **live;   /* the counters that have an entry in progress */
    uint32_t live_count;
    uint64_t time; /* counts characters; it may stand still while no tally is live */
    size_t bytes;
};

void counting_init(struct counting *counting, const struct steps *steps);
void counting_clear(struct counting *counting);
void counting_free(struct counting *counting);

/*
 * Call this after the DFA move that took `code` and led to `state`. Returns that state with the
 * exits added that the counters have reached.
 */
int32_t counting_take(struct counting *counting, struct dfa *dfa, int32_t state, uint32_t code);
/* A fast path: takes narrow characters while their moves are cached. Returns how many it took. */
size_t counting_run(struct counting *counting, struct dfa *dfa, int32_t *state, str text);

#endif
