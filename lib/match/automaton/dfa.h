/*
 * A deterministic automaton (DFA) that is built lazily from the steps (the NFA) of steps.h.
 *
 * A state is a set of steps, plus the kind of the last character, which assertions need. A move is
 * the transition from a state on one symbol. It is computed when the text first needs it, and then
 * cached. Forks and assertions are followed only once the next symbol is known, so a match is
 * noticed on the symbol after its end. A match may begin anywhere, so every move also starts each
 * pattern afresh. The states without steps are called idle: no match is in progress in them.
 *
 * When the cache reaches its memory limit, all states are forgotten and built again as needed. So a
 * character never costs more than a few visits to each step, and the time stays linear.
 *
 * What must stay true: the idle states come first and keep their numbers, while any other state
 * number is invalid after dfa_move or dfa_restart, except the one returned. A move that sets a
 * pattern's `*found` is never cached, because the loops over cached moves look for no matches.
 */
#ifndef MATCH_AUTOMATON_DFA_H
#define MATCH_AUTOMATON_DFA_H

#include "match/automaton/steps.h"

/* What a move can take, besides characters. */
enum {
    SYMBOL_END = 0x110000,
    SYMBOL_FRAME_START, /* the line ends around a TEXT_FRAMED text */
    SYMBOL_FRAME_END,
    SYMBOL_EXIT, /* SYMBOL_EXIT + N says that counter N has reached its exit */
};

struct dfa_pattern {
    uint32_t start, end;         /* its first step; the end of the range that its steps fill */
    const struct factor *filter; /* a literal that every match holds, or null */
    bool *found;
    bool is_retired; /* the pattern is no longer searched for */
};

struct dfa_move {
    int32_t from, to;
    uint32_t symbol;
};

/*
 * A state is identified by its offset in `cells`, where its row of `width` moves starts. A move
 * holds the next state. It is 0 while unknown, and negated if that state has a STEP_COUNTED.
 */
struct dfa {
    const struct steps *steps;
    struct dfa_pattern *patterns;
    uint32_t pattern_count;
    bool has_found; /* set by each move that finds a pattern */

    uint16_t columns[256];        /* each byte's column in a row; column 0 is never filled in */
    uint32_t width, exit_columns; /* the first counters' exits have the last columns */
    int32_t *cells;
    /* In cells. `limit` is 0 until all automata together take too much memory. */
    uint32_t used, capacity, limit;
    int32_t first_active; /* the states before this one are the idle states */
    uint64_t moves_made;
    /*
     * A cached move may match a pattern without setting its `*found`, which was already true. The
     * states must then be forgotten before that flag is cleared and searched for again.
     */
    bool has_silent_matches;

    int32_t *buckets; /* a hash table that finds a state by its steps */
    uint32_t bucket_count, state_count;
    struct dfa_move *other_moves; /* a cache of moves on symbols that have no column */
    uint32_t other_count, other_misses;

    /*
     * Work space for computing a move. A step has been visited in the current pass if its entry in
     * `visited` equals `generation`. `reached` collects the steps of the next state.
     */
    uint32_t *visited, generation, *stack, *reached, *highest_in_family;
    uint32_t reached_count;
};

/*
 * The cells that follow a state's row: the kind of the last character, the number of steps, how
 * many of those are STEP_COUNTED, the hash, and the next state in the bucket. Then come the steps,
 * with the STEP_COUNTED ones first.
 */
enum { CELL_NEIGHBOUR, CELL_COUNT, CELL_COUNTED, CELL_HASH, CELL_CHAIN, CELL_STEPS };

/* Zero the struct, and set `steps`, `patterns` and `pattern_count`, before calling this. */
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

/* Returns the idle state for the position after this character. */
int32_t dfa_idle_after(const struct dfa *dfa, uint32_t code);

/* Returns the next state. This may forget all other states but the idle ones. */
int32_t dfa_move(struct dfa *dfa, int32_t state, uint32_t symbol);
/* Forgets all states. Returns the new number of `state`, without the steps of retired patterns. */
int32_t dfa_restart(struct dfa *dfa, int32_t state);

#endif
