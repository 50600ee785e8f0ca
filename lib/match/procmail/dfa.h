/*
 * Caches the moves of threads.h as a deterministic automaton. When the states fill their room
 * they are all forgotten, so a character costs at most one move of the threads.
 */
#ifndef MATCH_PROCMAIL_DFA_H
#define MATCH_PROCMAIL_DFA_H

#include "match/procmail/threads.h"

/*
 * A state is identified by its offset in `cells`, where its row starts. A move in the row is 0
 * while unknown, and is the next state if the move has no rc_effect. Otherwise it is negative, and
 * rc_dfa_target and rc_dfa_effect read it. Zero the struct and set up `stepper` before calling
 * rc_dfa_init.
 */
struct rc_dfa {
    struct rc_stepper stepper;
    uint16_t columns[256]; /* by byte */
    uint32_t width;
    int32_t *cells, *buckets;
    uint32_t used, capacity, bucket_count, state_count;
};

/* The state without threads comes before all others. */
enum { RC_IDLE_STATE = 1 };
/* A row starts with the number of matches to count on arrival, and the next state in its bucket. */
enum { RC_CELL_MATCHES, RC_CELL_CHAIN, RC_CELL_MOVES };

/* Returns the state in which a text starts. */
int32_t rc_dfa_init(struct rc_dfa *dfa);
void rc_dfa_free(struct rc_dfa *dfa);

/*
 * Both functions return a move, and may forget every other move and state. rc_dfa_move takes a
 * symbol; rc_dfa_add adds a thread that has passed a long literal.
 */
int32_t rc_dfa_move(struct rc_dfa *dfa, int32_t state, uint32_t symbol);
int32_t rc_dfa_add(struct rc_dfa *dfa, int32_t state, struct rc_arrival arrival);

static inline const struct rc_state *rc_dfa_state(const struct rc_dfa *dfa, int32_t state)
{
    return (const struct rc_state *)(dfa->cells + state + dfa->width);
}

static inline int32_t rc_dfa_target(const struct rc_dfa *dfa, int32_t move)
{
    return dfa->cells[-move];
}

static inline const struct rc_effect *rc_dfa_effect(const struct rc_dfa *dfa, int32_t move)
{
    return (const struct rc_effect *)(dfa->cells - move + 1);
}

#endif
