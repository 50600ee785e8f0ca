/*
 * Runs all paths through the steps side by side, each with the positions that it has saved. This is
 * slower than a search, and is for saying where a match lies.
 */
#ifndef MATCH_AUTOMATON_THREADS_H
#define MATCH_AUTOMATON_THREADS_H

#include "match/automaton/steps.h"

#define NOT_SAVED UINT64_MAX

/* In order of preference. Each is its step, then its slots. */
struct thread_list {
    uint64_t *items;
    size_t count, capacity;
};

/* Set the first four members in a zeroed one. */
struct walker {
    const struct steps *steps;
    /* Threads have `slot_count` slots: 0, and then those from `first_slot` on. */
    uint32_t slot_count, first_slot;
    /* Gets the slots of the first thread to reach the end in each round. */
    void (*accept)(struct walker *walker, const uint64_t *slots);

    uint64_t at;
    unsigned assertions;      /* that hold here */
    struct thread_list ready; /* at the steps that take a character */

    uint64_t *visited, round, *slots;
    struct pending *stack;
};

void walker_init(struct walker *walker);
void walker_free(struct walker *walker);
/* Starts a round: `ready` becomes empty, and its threads are moved to `previous`. */
void walker_begin_round(struct walker *walker, struct thread_list *previous);
/*
 * Adds the threads that the step leads to without a character. The first at a step keeps it.
 * `slots` may be null for a new thread.
 */
void walker_follow(struct walker *walker, uint32_t step, const uint64_t *slots);

static inline const uint64_t *thread_at(const struct walker *walker, const struct thread_list *list,
                                        size_t index)
{
    return list->items + index * (1 + walker->slot_count);
}

#endif
