/*
 * Simulates the NFA directly (a Pike VM). A thread is one path through the steps, with the
 * positions that it has saved in its slots. This is slower than search.h, but finds where a match
 * lies.
 */
#ifndef MATCH_AUTOMATON_THREADS_H
#define MATCH_AUTOMATON_THREADS_H

#include "match/automaton/steps.h"

#define NOT_SAVED UINT64_MAX

/* Threads in order of preference. Each takes 1 + `slot_count` items: its step, then its slots. */
struct thread_list {
    uint64_t *items;
    size_t count, capacity;
};

/* Zero this struct and set its first four members before calling walker_init. */
struct walker {
    const struct steps *steps;
    /* Threads have `slot_count` slots: 0, and then those from `first_slot` on. */
    uint32_t slot_count, first_slot;
    /* Is called with the slots of the first thread to reach STEP_ACCEPT in each round. */
    void (*accept)(struct walker *walker, const uint64_t *slots);

    uint64_t at;              /* the position in the text, which the caller sets for each round */
    unsigned assertions;      /* those that hold at `at`, also set by the caller */
    struct thread_list ready; /* the threads that wait for the next character */

    /* A step has been visited in this round if its entry in `visited` equals `round`. */
    uint64_t *visited, round, *slots;
    struct pending *stack;
};

void walker_init(struct walker *walker);
void walker_free(struct walker *walker);
/* Starts a round: `ready` becomes empty, and its threads are moved to `previous`. */
void walker_begin_round(struct walker *walker, struct thread_list *previous);
/*
 * Adds to `ready` the threads that the step leads to without taking a character. Of several that
 * reach one step in a round, only the first survives. `slots` is null for a new thread.
 */
void walker_follow(struct walker *walker, uint32_t step, const uint64_t *slots);

static inline const uint64_t *thread_at(const struct walker *walker, const struct thread_list *list,
                                        size_t index)
{
    return list->items + index * (1 + walker->slot_count);
}

#endif
