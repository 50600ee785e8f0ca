/*
 * A deterministic automaton that is built as the text asks for it. A state is a set of steps, and
 * what the last character was. When the states fill their room they are all forgotten, so a
 * character costs at most one look at each step.
 */
#ifndef MATCH_AUTOMATON_DFA_H
#define MATCH_AUTOMATON_DFA_H

#include "match/automaton/steps.h"

/* What a move can take, besides characters. */
enum {
    SYMBOL_END = 0x110000,
    SYMBOL_FRAME_START, /* the line ends around a TEXT_FRAMED text */
    SYMBOL_FRAME_END,
    SYMBOL_EXIT, /* plus a counter's number: its exit is reached */
};

struct dfa_pattern {
    uint32_t start, end;         /* its first step; the end of the range that its steps fill */
    const struct factor *filter; /* may be null */
    bool *found;
    bool is_retired;
};

struct dfa_move {
    int32_t from, to;
    uint32_t symbol;
};

/*
 * A state is its offset in `cells`, where its row of moves starts. A move is 0 while unknown, and
 * negative if it leads to a state that has a STEP_COUNTED.
 */
struct dfa {
    const struct steps *steps;
    struct dfa_pattern *patterns;
    uint32_t pattern_count;
    bool has_found; /* set by each move that finds a pattern */

    uint16_t columns[256];        /* by byte; the moves of column 0 are never known */
    uint32_t width, exit_columns; /* the first counters' exits have the last columns */
    int32_t *cells;
    uint32_t used, capacity, limit; /* the limit is set when memory gets short */
    int32_t first_active;           /* the states before it have no steps: no match has begun */
    uint64_t moves_made;
    bool has_silent_matches; /* a known move passes over a pattern that was already found */

    int32_t *buckets; /* finds a state by its steps */
    uint32_t bucket_count, state_count;
    struct dfa_move *other_moves; /* for symbols without a column */
    uint32_t other_count, other_misses;

    /* For making a move, each with a place for every step. */
    uint32_t *visited, generation, *stack, *reached, *highest_in_family;
    uint32_t reached_count;
};

/* What follows a state's row. Then come its steps, with those of STEP_COUNTED first. */
enum { CELL_NEIGHBOUR, CELL_COUNT, CELL_COUNTED, CELL_HASH, CELL_CHAIN, CELL_STEPS };

/* Set `steps` and the patterns in a zeroed one first. */
void dfa_init(struct dfa *dfa);
void dfa_free(struct dfa *dfa);
size_t dfa_bytes(const struct dfa *dfa);

static inline const int32_t *dfa_details(const struct dfa *dfa, int32_t state)
{
    return dfa->cells + state + dfa->width;
}

static inline int32_t dfa_idle_state(const struct dfa *dfa, enum neighbour before)
{
    return (int32_t)(1 + before * (dfa->width + CELL_STEPS));
}

int32_t dfa_idle_after(const struct dfa *dfa, uint32_t code);

/* These two may forget every state but the idle ones and the one that they return. */
int32_t dfa_move(struct dfa *dfa, int32_t state, uint32_t symbol);
/* Gives the state without the steps of retired patterns. */
int32_t dfa_restart(struct dfa *dfa, int32_t state);

#endif
