#include "match/regex/locate.h"

#include "base/budget.h"
#include "match/automaton/decoder.h"
#include "match/automaton/threads.h"

#include <stddef.h>
#include <stdlib.h>

/*
 * MOST_SLOTS limits the slots of all threads together. If the groups need more, the text is read
 * once for each batch of groups.
 */
enum { MOST_SLOTS = 64 << 10, LOOK_BEHIND = 16 };

/* Slot 0 holds a thread's start. Threads that started earlier come first, and so are preferred. */
struct locator {
    struct walker walker;
    struct decoder decoder;
    struct thread_list previous;
    struct captures *captures;
    uint32_t first_step;
    size_t start;
    uint32_t last_code;
    enum neighbour before;
    bool has_found, is_done;
};

static void accept_match(struct walker *walker, const uint64_t *slots)
{
    struct locator *locator = (struct locator *)walker;
    struct captures *captures = locator->captures;
    locator->has_found = true;
    captures->items[0] = (struct capture){(size_t)slots[0], (size_t)walker->at};
    for (size_t slot = 1, group = walker->first_slot / 2; slot < walker->slot_count;
         slot += 2, group++)
        captures->items[group] =
            slots[slot + 1] == NOT_SAVED
                ? (struct capture){0, 0}
                : (struct capture){(size_t)slots[slot], (size_t)slots[slot + 1]};
}

/* Moves the threads over `last_code`. They lag by one character, since assertions need the next. */
static void advance(struct locator *locator, enum neighbour after, uint64_t at)
{
    struct walker *walker = &locator->walker;
    const struct steps *steps = walker->steps;
    walker_begin_round(walker, &locator->previous);
    walker->at = at;
    walker->assertions = assertions_between(locator->before, after);
    const uint32_t key = locator->previous.count ? steps_key(steps, locator->last_code) : 0;
    for (size_t i = 0; i < locator->previous.count; i++) {
        const uint64_t *thread = thread_at(walker, &locator->previous, i);
        if (locator->has_found && thread[1] > locator->captures->items[0].from)
            break;
        if (step_takes(steps, &steps->items[thread[0]], locator->last_code, key))
            walker_follow(walker, steps->items[thread[0]].next, thread + 1);
    }
    if (!locator->has_found && at >= locator->start)
        walker_follow(walker, locator->first_step, NULL);
    locator->is_done = (locator->has_found && !walker->ready.count) || budget_is_spent;
}

static void take_character(struct decoder *decoder, uint32_t code, uint64_t at)
{
    struct locator *locator =
        (struct locator *)((char *)decoder - offsetof(struct locator, decoder));
    const enum neighbour after =
        neighbour_of(code, decoder->mode, locator->walker.steps->assertions & AT_ANY_WORD_PLACE);
    advance(locator, after, at);
    locator->last_code = code;
    locator->before = after;
}

static void read_text(struct locator *locator, str text)
{
    size_t at = locator->start - min_size(locator->start, LOOK_BEHIND);
    locator->before = BESIDE_NOTHING;
    walker_init(&locator->walker);
    for (; at < text.len && !locator->is_done; at++)
        decoder_push(&locator->decoder, text.data[at], at);
    decoder_finish(&locator->decoder, at);
    advance(locator, BESIDE_NOTHING, at);
    walker_free(&locator->walker);
    free(locator->previous.items);
}

void regex_locate(const struct ere *ere, unsigned mode, str text, size_t start,
                  struct captures *captures)
{
    struct term save_start = {.kind = TERM_MARK}, pattern = *ere->root;
    struct steps steps = {.mode = mode, .purpose = STEPS_FOR_THREADS};
    pattern.previous = &save_start;
    const uint32_t first_step =
        steps_add(&steps, &(struct term){.kind = TERM_SEQUENCE, .last = &pattern}, 0);
    const size_t batch = 1 + MOST_SLOTS / 2 / steps.count;
    for (size_t group = 1; group == 1 || group < captures->count; group += batch) {
        const size_t groups = min_size(batch, captures->count - group);
        read_text(&(struct locator){.walker = {&steps, (uint32_t)(1 + 2 * groups),
                                               (uint32_t)(2 * group), .accept = accept_match},
                                    .decoder = {.take = take_character, .mode = mode},
                                    .captures = captures,
                                    .first_step = first_step,
                                    .start = start},
                  text);
        start = captures->items[0].from;
    }
    steps_free(&steps);
}
