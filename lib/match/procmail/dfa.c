#include "match/procmail/dfa.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CELLS = 384 << 10, FIRST_CELLS = 512, FIRST_BUCKETS = 128, BUCKET_GROWTH = 16 };

/* Appends `zeros` empty cells and a copy of the record. Returns the offset of the first. */
static int32_t append(struct rc_dfa *dfa, uint32_t zeros, const void *record, size_t bytes)
{
    const uint32_t start = dfa->used;
    dfa->used += zeros + (uint32_t)(bytes / sizeof *dfa->cells);
    if (dfa->used > dfa->capacity) {
        dfa->capacity = dfa->used + dfa->used / 2 + FIRST_CELLS;
        dfa->cells = xresize(dfa->cells, dfa->capacity, sizeof *dfa->cells);
    }
    memset(dfa->cells + start, 0, zeros * sizeof *dfa->cells);
    memcpy(dfa->cells + start + zeros, record, bytes);
    return (int32_t)start;
}

static uint32_t hash_of(const struct rc_state *state)
{
    uint32_t hash = state->flags;
    for (uint32_t i = 0; i < state->thread_count; i++) {
        const uint32_t mixed =
            (state->threads[i].step + (state->threads[i].group << 16)) * 0x9e3779b1U;
        hash += (mixed ^ mixed >> 15) * 0x85ebca6bU >> 4;
    }
    return hash;
}

static int32_t find_or_add(struct rc_dfa *dfa, const struct rc_state *wanted)
{
    const size_t bytes = sizeof *wanted + wanted->thread_count * sizeof *wanted->threads;
    int32_t *bucket = &dfa->buckets[hash_of(wanted) & (dfa->bucket_count - 1)];
    for (int32_t state = *bucket; state; state = dfa->cells[state + RC_CELL_CHAIN]) {
        const struct rc_state *known = rc_dfa_state(dfa, state);
        if (known->thread_count == wanted->thread_count && memcmp(known, wanted, bytes) == 0)
            return state;
    }
    const int32_t state = append(dfa, dfa->width, wanted, bytes);
    dfa->cells[state + RC_CELL_MATCHES] = (wanted->flags & STATE_HAS_COUNTED) != 0;
    dfa->cells[state + RC_CELL_CHAIN] = *bucket;
    dfa->state_count++;
    return *bucket = state;
}

static void forget_states(struct rc_dfa *dfa)
{
    if (dfa->state_count > dfa->bucket_count)
        dfa->bucket_count *= BUCKET_GROWTH;
    free(dfa->buckets);
    dfa->buckets = xcalloc(dfa->bucket_count, sizeof *dfa->buckets);
    dfa->used = RC_IDLE_STATE;
    dfa->state_count = 0;
    find_or_add(dfa, &(struct rc_state){0});
}

static bool is_full(const struct rc_dfa *dfa)
{
    return dfa->used > MOST_CELLS || dfa->state_count > dfa->bucket_count;
}

static bool enters_literal(const struct steps *steps, const struct rc_state *state)
{
    for (uint32_t i = 0; steps->literal_count && i < state->thread_count; i++)
        if (steps->items[state->threads[i].step].operation == STEP_LITERAL)
            return true;
    return false;
}

/*
 * Stores the stepper's result and returns the move. The effect is left out if it changes no
 * position and the next state can record any match by itself.
 */
static int32_t store_move(struct rc_dfa *dfa, uint32_t matched_before)
{
    const struct rc_stepper *stepper = &dfa->stepper;
    const struct rc_effect *effect = stepper->effect;
    const uint32_t changed = effect->group_count - effect->unchanged;
    const bool only_counts = effect->winner == GROUP_UNMARKED && stepper->counts &&
                             !stepper->steps->has_marks && !stepper->steps->literal_count;
    const bool has_effect = (effect->winner != GROUP_NONE && !only_counts) ||
                            effect->empty_winner != GROUP_NONE || changed ||
                            stepper->next->matched_groups != matched_before ||
                            enters_literal(stepper->steps, stepper->next);
    if (only_counts && !has_effect)
        stepper->next->flags |= STATE_HAS_COUNTED;
    const int32_t next = find_or_add(dfa, stepper->next);
    if (!has_effect)
        return next;
    const int32_t record = append(dfa, 1, effect, sizeof *effect + changed * sizeof(uint32_t));
    dfa->cells[record] = next;
    return -record;
}

int32_t rc_dfa_move(struct rc_dfa *dfa, int32_t state, uint32_t symbol)
{
    const int32_t column = symbol < COUNT_OF(dfa->columns) ? dfa->columns[symbol] : 0;
    if (column && dfa->cells[state + column])
        return dfa->cells[state + column];
    const uint32_t matched_before = rc_dfa_state(dfa, state)->matched_groups;
    const bool forgets = is_full(dfa);
    rc_stepper_move(&dfa->stepper, rc_dfa_state(dfa, state), symbol);
    if (forgets)
        forget_states(dfa);
    const int32_t move = store_move(dfa, matched_before);
    if (column && !forgets)
        dfa->cells[state + column] = move;
    return move;
}

int32_t rc_dfa_add(struct rc_dfa *dfa, int32_t state, struct rc_arrival arrival)
{
    rc_stepper_add(&dfa->stepper, rc_dfa_state(dfa, state), arrival);
    if (is_full(dfa))
        forget_states(dfa);
    return store_move(dfa, dfa->stepper.next->matched_groups);
}

/* Bytes that no step tells apart share a column. LF has its own, since it affects a restart. */
static void choose_columns(struct rc_dfa *dfa)
{
    const struct steps *steps = dfa->stepper.steps;
    uint16_t column = RC_CELL_MOVES;
    bool is_new = false;
    for (uint32_t code = 0; code < COUNT_OF(dfa->columns); code++) {
        const uint32_t key = char_key(code, steps->mode);
        is_new |= code == '\n' || code == '\n' + 1 || steps->edges[code / 64] >> code % 64 & 1;
        if (key != code) {
            dfa->columns[code] = dfa->columns[key];
        } else {
            dfa->columns[code] = column = (uint16_t)(column + is_new);
            is_new = false;
        }
    }
    dfa->width = column + 1U;
}

int32_t rc_dfa_init(struct rc_dfa *dfa)
{
    rc_stepper_init(&dfa->stepper);
    choose_columns(dfa);
    dfa->bucket_count = FIRST_BUCKETS;
    forget_states(dfa);
    return find_or_add(dfa, &(struct rc_state){.flags = STATE_AT_START | STATE_AFTER_LINE_END});
}

void rc_dfa_free(struct rc_dfa *dfa)
{
    rc_stepper_free(&dfa->stepper);
    free(dfa->cells);
    free(dfa->buckets);
}
