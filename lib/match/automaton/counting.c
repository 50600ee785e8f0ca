#include "match/automaton/counting.h"

#include <stdlib.h>

/*
 * The running state of one counter. An entry is one attempt to match the repeat, and is known by
 * the time of its first character. Of the entries that have `least` characters, only the newest
 * matters, since it is the last to pass `most`.
 */
struct tally {
    const struct char_set *set;
    uint32_t least, most, number;
    bool is_live;
    uint64_t since;          /* entries before it were cut off by a character outside the set */
    uint64_t newest;         /* the time of the latest entry */
    uint64_t exits_until;    /* the exit is reached at each time before this */
    uint64_t mask, *entries; /* a ring of recent entries, indexed by `time & mask` */
};

static uint64_t ring_size(uint32_t least)
{
    uint64_t size = 1;
    while (size < least)
        size *= 2;
    return size;
}

void counting_init(struct counting *counting, const struct steps *steps)
{
    if (!steps->counter_count)
        return;
    counting->tallies = xcalloc(steps->counter_count, sizeof *counting->tallies);
    counting->live = xcalloc(steps->counter_count, sizeof(struct tally *));
    counting->time = UINT32_MAX; /* later than any count */
    for (uint32_t i = 0; i < steps->counter_count; i++) {
        const struct counter *counter = &steps->counters[i];
        const size_t size = (size_t)ring_size(counter->least);
        counting->tallies[i] = (struct tally){
            counter->set,     counter->least,
            counter->most,    i,
            .mask = size - 1, .entries = arena_alloc(steps->arena, size * sizeof(uint64_t))};
        counting->bytes += sizeof(struct tally) + size * sizeof(uint64_t);
    }
}

void counting_clear(struct counting *counting)
{
    while (counting->live_count)
        counting->live[--counting->live_count]->is_live = false;
}

void counting_free(struct counting *counting)
{
    free(counting->tallies);
    free(counting->live);
}

static inline void enter_counters(struct counting *counting, const struct dfa *dfa, int32_t state)
{
    const int32_t *details = dfa_details(dfa, state);
    for (int32_t i = 0; i < details[CELL_COUNTED]; i++) {
        struct tally *tally = &counting->tallies[dfa->steps->items[details[CELL_STEPS + i]].value];
        if (!tally->is_live) {
            tally->is_live = true;
            tally->since = counting->time;
            tally->exits_until = 0;
            counting->live[counting->live_count++] = tally;
        }
        tally->newest = tally->entries[counting->time & tally->mask] = counting->time;
    }
}

/* Whether some entry has between `least` and `most` characters at this time. */
static inline bool reaches_exit(struct tally *tally, uint64_t time)
{
    const uint64_t due_entry = time + 1 - tally->least;
    const bool is_due =
        (tally->entries[due_entry & tally->mask] == due_entry) & (due_entry >= tally->since);
    tally->exits_until = is_due ? due_entry + tally->most : tally->exits_until;
    return time < tally->exits_until;
}

static inline int32_t take_exit(struct dfa *dfa, int32_t state, uint32_t number)
{
    const int32_t known =
        number < dfa->exit_columns ? abs(dfa->cells[(uint32_t)state + dfa->width - 1 - number]) : 0;
    return known ? known : dfa_move(dfa, state, SYMBOL_EXIT + number);
}

static inline int32_t take(struct counting *counting, struct dfa *dfa, int32_t state, uint32_t code)
{
    const uint64_t time = ++counting->time;
    enter_counters(counting, dfa, state);
    for (uint32_t i = 0; i < counting->live_count;) {
        struct tally *tally = counting->live[i];
        if (!set_has(tally->set, code, dfa->steps->mode) || time - tally->newest >= tally->most) {
            tally->is_live = false;
            counting->live[i] = counting->live[--counting->live_count];
            continue;
        }
        if (reaches_exit(tally, time))
            state = take_exit(dfa, state, tally->number);
        i++;
    }
    return state;
}

int32_t counting_take(struct counting *counting, struct dfa *dfa, int32_t state, uint32_t code)
{
    return take(counting, dfa, state, code);
}

/*
 * counting_run for the usual case of one counter, written to avoid branches and stay in registers.
 */
static size_t run_single(struct counting *counting, const struct dfa *dfa, int32_t *state, str text)
{
    struct tally tally = *counting->tallies;
    const int32_t *cells = dfa->cells, *exits = cells + dfa->width - 1;
    uint64_t time = counting->time;
    int32_t current = *state;
    size_t at = 0;
    for (; at < text.len; at++, time++) {
        const unsigned char byte = (unsigned char)text.data[at];
        const int32_t move = cells[current + dfa->columns[byte]], next = abs(move),
                      exit = abs(exits[next]);
        const uint64_t newest = move < 0 ? time + 1 : tally.newest;
        if (!move || !set_has_narrow(tally.set, byte) || time + 1 - newest >= tally.most)
            break;
        tally.entries[(time + 1) & tally.mask] = newest;
        const bool may_exit = reaches_exit(&tally, time + 1);
        if (may_exit && !exit)
            break;
        tally.newest = newest;
        current = may_exit ? exit : next;
    }
    *counting->tallies = tally;
    counting->time = time;
    *state = current;
    return at;
}

size_t counting_run(struct counting *counting, struct dfa *dfa, int32_t *state, str text)
{
    if (dfa->steps->counter_count == 1)
        return run_single(counting, dfa, state, text);
    int32_t current = *state;
    size_t at = 0;
    for (; at < text.len && counting->live_count; at++) {
        const unsigned char byte = (unsigned char)text.data[at];
        const int32_t next = abs(dfa->cells[current + dfa->columns[byte]]);
        if (!next)
            break;
        current = take(counting, dfa, next, byte);
    }
    *state = current;
    return at;
}
