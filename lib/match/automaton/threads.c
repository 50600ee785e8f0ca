#include "match/automaton/threads.h"

#include <stdlib.h>

/* A stack entry: a step still to be followed or, if `step` is 0, a slot to restore to `saved`. */
struct pending {
    uint32_t step, slot;
    uint64_t saved;
};

void walker_init(struct walker *walker)
{
    walker->visited = xcalloc(walker->steps->count, sizeof *walker->visited);
    walker->stack = xresize(NULL, walker->steps->count, sizeof *walker->stack);
    walker->slots = xcalloc(walker->slot_count, sizeof *walker->slots);
}

void walker_free(struct walker *walker)
{
    free(walker->visited);
    free(walker->stack);
    free(walker->slots);
    free(walker->ready.items);
}

void walker_begin_round(struct walker *walker, struct thread_list *previous)
{
    const struct thread_list spare = *previous;
    *previous = walker->ready;
    walker->ready = (struct thread_list){spare.items, 0, spare.capacity};
    walker->round++;
}

static void add_ready(struct walker *walker, uint32_t step)
{
    struct thread_list *list = &walker->ready;
    const size_t size = 1 + walker->slot_count;
    if (list->count == list->capacity) {
        list->capacity = min_size(2 * list->capacity + 16, walker->steps->count);
        list->items = xresize(list->items, list->capacity, size * sizeof *list->items);
    }
    uint64_t *thread = list->items + list->count++ * size;
    thread[0] = step;
    for (uint32_t i = 0; i < walker->slot_count; i++)
        thread[1 + i] = walker->slots[i];
}

/*
 * Follows the preferred path until it needs a character, and pushes the alternatives. Returns the
 * stack's new depth.
 */
static size_t follow_path(struct walker *walker, uint32_t index, size_t depth)
{
    for (const struct step *step; walker->visited[index] != walker->round; index = step->next) {
        step = &walker->steps->items[index];
        walker->visited[index] = walker->round;
        if (step->operation == STEP_FORK) {
            walker->stack[depth++] = (struct pending){.step = step->value};
        } else if (step->operation == STEP_SAVE) {
            const uint32_t slot = step->value ? step->value + 1 - walker->first_slot : 0;
            if (step->value && (step->value < walker->first_slot || slot >= walker->slot_count))
                continue;
            walker->stack[depth++] = (struct pending){0, slot, walker->slots[slot]};
            walker->slots[slot] = walker->at;
        } else if (step->operation == STEP_ACCEPT) {
            walker->accept(walker, walker->slots);
            break;
        } else if (step->operation != STEP_ASSERTION) {
            add_ready(walker, index);
            break;
        } else if (!(step->value & walker->assertions)) {
            break;
        }
    }
    return depth;
}

void walker_follow(struct walker *walker, uint32_t step, const uint64_t *slots)
{
    for (uint32_t i = 0; i < walker->slot_count; i++)
        walker->slots[i] = slots ? slots[i] : NOT_SAVED;
    for (size_t depth = follow_path(walker, step, 0); depth;) {
        const struct pending pending = walker->stack[--depth];
        if (pending.step)
            depth = follow_path(walker, pending.step, depth);
        else
            walker->slots[pending.slot] = pending.saved;
    }
}
