#include "match/automaton/dfa.h"

#include <stdlib.h>
#include <string.h>

enum {
    /*
     * Once all automata together pass SHARED_CELLS, any that has more than OWN_CELLS stops growing.
     */
    SHARED_CELLS = 384 << 10,
    OWN_CELLS = 16 << 10,
    FIRST_CELLS = 512,
    FIRST_BUCKETS = 32,
    FEWEST_OTHER_MOVES = 64,
    MOST_OTHER_MOVES = 16 << 10,
    MOST_EXIT_COLUMNS = 8,
};

static size_t cells_of_all;

static void next_generation(struct dfa *dfa)
{
    if (++dfa->generation)
        return;
    memset(dfa->visited, 0, dfa->steps->count * sizeof *dfa->visited);
    dfa->generation = 1;
}

/* Records a visit to the step, and returns whether it is the first in this generation. */
static bool visit(struct dfa *dfa, uint32_t step)
{
    const bool is_new = dfa->visited[step] != dfa->generation;
    dfa->visited[step] = dfa->generation;
    return is_new;
}

static void link_state(struct dfa *dfa, int32_t state)
{
    int32_t *details = dfa->cells + state + dfa->width;
    int32_t *bucket = &dfa->buckets[(uint32_t)details[CELL_HASH] & (dfa->bucket_count - 1)];
    details[CELL_CHAIN] = *bucket;
    *bucket = state;
}

static void grow_buckets(struct dfa *dfa)
{
    dfa->bucket_count = dfa->bucket_count ? 4 * dfa->bucket_count : FIRST_BUCKETS;
    free(dfa->buckets);
    dfa->buckets = xcalloc(dfa->bucket_count, sizeof *dfa->buckets);
    for (uint32_t state = 1; state < dfa->used;) {
        link_state(dfa, (int32_t)state);
        state += dfa->width + CELL_STEPS + (uint32_t)dfa_details(dfa, (int32_t)state)[CELL_COUNT];
    }
}

static void resize_cells(struct dfa *dfa, uint32_t capacity)
{
    cells_of_all += (size_t)capacity - dfa->capacity;
    dfa->capacity = capacity;
    dfa->cells = xresize(dfa->cells, capacity, sizeof *dfa->cells);
}

static int32_t add_state(struct dfa *dfa, enum neighbour before, uint32_t hash)
{
    const uint32_t size = dfa->width + CELL_STEPS + dfa->reached_count;
    if (dfa->state_count++ >= dfa->bucket_count)
        grow_buckets(dfa);
    if (dfa->used + size > dfa->capacity)
        resize_cells(dfa, dfa->capacity + (uint32_t)min_size(dfa->capacity, 2 * OWN_CELLS) + size +
                              FIRST_CELLS);
    const int32_t state = (int32_t)dfa->used;
    int32_t *details = dfa->cells + state + dfa->width, *steps = details + CELL_STEPS;
    memset(dfa->cells + state, 0, (dfa->width + CELL_STEPS) * sizeof *dfa->cells);
    dfa->used += size;
    details[CELL_NEIGHBOUR] = (int32_t)before;
    details[CELL_COUNT] = (int32_t)dfa->reached_count;
    details[CELL_HASH] = (int32_t)hash;
    for (uint32_t i = 0, last = dfa->reached_count; i < dfa->reached_count; i++) {
        const bool is_counted = dfa->steps->items[dfa->reached[i]].operation == STEP_COUNTED;
        steps[is_counted ? (uint32_t)details[CELL_COUNTED]++ : --last] = (int32_t)dfa->reached[i];
    }
    link_state(dfa, state);
    return state;
}

/* Keeps only the highest step of each family, which subsumes the others; see `struct step`. */
static void drop_subsumed_steps(struct dfa *dfa)
{
    const struct step *items = dfa->steps->items;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < dfa->reached_count; i++)
        dfa->highest_in_family[items[dfa->reached[i]].family] = 0;
    for (uint32_t i = 0; i < dfa->reached_count; i++)
        if (dfa->reached[i] > dfa->highest_in_family[items[dfa->reached[i]].family])
            dfa->highest_in_family[items[dfa->reached[i]].family] = dfa->reached[i];
    for (uint32_t i = 0; i < dfa->reached_count; i++) {
        const uint32_t step = dfa->reached[i], family = items[step].family;
        if (!family || dfa->highest_in_family[family] == step)
            dfa->reached[kept++] = step;
    }
    dfa->reached_count = kept;
}

static bool has_only_visited_steps(const struct dfa *dfa, const int32_t *details)
{
    for (int32_t i = 0; i < details[CELL_COUNT]; i++)
        if (dfa->visited[details[CELL_STEPS + i]] != dfa->generation)
            return false;
    return true;
}

/* Finds or adds the state with the steps in `reached`, ignoring their order and any duplicates. */
static int32_t state_for_reached(struct dfa *dfa, enum neighbour before)
{
    uint32_t hash = before, count = 0;
    if (dfa->steps->has_families)
        drop_subsumed_steps(dfa);
    next_generation(dfa);
    for (uint32_t i = 0; i < dfa->reached_count; i++) {
        if (!visit(dfa, dfa->reached[i]))
            continue;
        const uint32_t mixed = dfa->reached[i] * 0x9e3779b1U;
        hash += (mixed ^ mixed >> 15) * 0x85ebca6bU >> 4;
        dfa->reached[count++] = dfa->reached[i];
    }
    dfa->reached_count = count;
    for (int32_t state = dfa->buckets[hash & (dfa->bucket_count - 1)]; state;) {
        const int32_t *details = dfa_details(dfa, state);
        if ((uint32_t)details[CELL_HASH] == hash && details[CELL_NEIGHBOUR] == (int32_t)before &&
            (uint32_t)details[CELL_COUNT] == count && has_only_visited_steps(dfa, details))
            return state;
        state = details[CELL_CHAIN];
    }
    return add_state(dfa, before, hash);
}

static void reach_steps_of(struct dfa *dfa, int32_t state)
{
    const int32_t *details = dfa_details(dfa, state);
    for (int32_t i = 0; i < details[CELL_COUNT]; i++)
        dfa->reached[dfa->reached_count++] = (uint32_t)details[CELL_STEPS + i];
}

static void forget_states(struct dfa *dfa)
{
    if (dfa->other_moves)
        memset(dfa->other_moves, 0, dfa->other_count * sizeof *dfa->other_moves);
    if (dfa->buckets)
        memset(dfa->buckets, 0, dfa->bucket_count * sizeof *dfa->buckets);
    dfa->used = 1;
    dfa->state_count = dfa->reached_count = 0;
    dfa->has_silent_matches = false;
    for (enum neighbour before = 0; before < NEIGHBOURS; before++)
        add_state(dfa, before, before);
    dfa->first_active = (int32_t)dfa->used;
}

static bool is_retired(const struct dfa *dfa, uint32_t step)
{
    uint32_t low = 0;
    for (uint32_t high = dfa->pattern_count - 1; low < high;) {
        const uint32_t middle = (low + high) / 2;
        *(step < dfa->patterns[middle].end ? &high : &low) =
            middle + (step >= dfa->patterns[middle].end);
    }
    return dfa->patterns[low].is_retired;
}

int32_t dfa_restart(struct dfa *dfa, int32_t state)
{
    const int32_t *details = dfa_details(dfa, state);
    const enum neighbour before = (enum neighbour)details[CELL_NEIGHBOUR];
    uint32_t count = 0;
    for (int32_t i = 0; i < details[CELL_COUNT]; i++)
        if (!is_retired(dfa, (uint32_t)details[CELL_STEPS + i]))
            dfa->reached[count++] = (uint32_t)details[CELL_STEPS + i];
    forget_states(dfa);
    dfa->reached_count = count;
    return state_for_reached(dfa, before);
}

static uint32_t push(struct dfa *dfa, uint32_t depth, uint32_t step)
{
    if (visit(dfa, step))
        dfa->stack[depth++] = step;
    return depth;
}

/*
 * A fast path through a chain of forks that each prefer one character, as in a trie. Returns the
 * first step of another kind, or 0 if the chain leads to a step that was already visited.
 */
static uint32_t pass_forks(struct dfa *dfa, uint32_t index, uint32_t key)
{
    const struct step *items = dfa->steps->items;
    while (items[index].operation == STEP_FORK &&
           items[items[index].next].operation == STEP_CHARACTER) {
        const uint32_t child = items[index].next;
        if (items[child].value == key && visit(dfa, child))
            dfa->reached[dfa->reached_count++] = items[child].next;
        index = items[index].value;
        if (!visit(dfa, index))
            return 0;
    }
    return index;
}

/*
 * Follows the steps on the stack through forks and assertions. For each step that accepts `code`,
 * adds its successor to `reached`. Sets `*found` for each pattern whose end is met.
 */
static void take_character(struct dfa *dfa, uint32_t depth, uint32_t code, unsigned assertions)
{
    const struct steps *steps = dfa->steps;
    const uint32_t key = code == SYMBOL_END ? code : steps_key(steps, code);
    while (depth) {
        const struct step *step = &steps->items[pass_forks(dfa, dfa->stack[--depth], key)];
        bool is_taken = false;
        if (step->operation <= STEP_SET) {
            is_taken = code != SYMBOL_END && step_takes(steps, step, code, key);
        } else if (step->operation == STEP_FORK) {
            depth = push(dfa, push(dfa, depth, step->value), step->next);
        } else if (step->operation == STEP_ASSERTION && step->value & assertions) {
            depth = push(dfa, depth, step->next);
        } else if (step->operation == STEP_COUNT) {
            is_taken =
                code != SYMBOL_END && set_has(steps->counters[step->value].set, code, steps->mode);
        } else if (step->operation == STEP_ACCEPT) {
            bool *found = dfa->patterns[step->value].found;
            *(*found ? &dfa->has_silent_matches : &dfa->has_found) = true;
            *found = true;
        }
        if (is_taken)
            dfa->reached[dfa->reached_count++] = step->next;
    }
}

static enum neighbour neighbour_for(const struct dfa *dfa, uint32_t code)
{
    const unsigned asked = dfa->steps->assertions;
    return asked & ~(unsigned)(AT_TEXT_START | AT_TEXT_END)
               ? neighbour_of(code, dfa->steps->mode, asked & AT_ANY_WORD_PLACE)
               : BESIDE_OTHER;
}

int32_t dfa_idle_after(const struct dfa *dfa, uint32_t code)
{
    return dfa_idle_state(dfa, neighbour_for(dfa, code));
}

static int32_t find_move(struct dfa *dfa, int32_t state, uint32_t symbol);

/*
 * Computes a move. A new match may begin at any character; the steps that this adds are those of
 * the idle state's move on the same symbol, which is cached.
 */
static int32_t make_move(struct dfa *dfa, int32_t state, uint32_t symbol)
{
    const enum neighbour before = (enum neighbour)dfa_details(dfa, state)[CELL_NEIGHBOUR];
    const bool is_idle = state < dfa->first_active;
    const int32_t begun = symbol >= SYMBOL_EXIT ? state
                          : is_idle             ? 0
                                    : find_move(dfa, dfa_idle_state(dfa, before), symbol);
    dfa->moves_made++;
    dfa->reached_count = 0;
    if (begun)
        reach_steps_of(dfa, begun);
    if (symbol >= SYMBOL_EXIT) {
        dfa->reached[dfa->reached_count++] = dfa->steps->counters[symbol - SYMBOL_EXIT].exit;
        return state_for_reached(dfa, before);
    }
    const uint32_t code = symbol > SYMBOL_END ? '\n' : symbol;
    const bool is_at_end = symbol == SYMBOL_END || symbol == SYMBOL_FRAME_END;
    const enum neighbour after = is_at_end ? BESIDE_NOTHING : neighbour_for(dfa, code);
    const int32_t *details = dfa_details(dfa, state);
    uint32_t depth = 0;
    next_generation(dfa);
    for (int32_t i = 0; i < details[CELL_COUNT]; i++)
        depth = push(dfa, depth, (uint32_t)details[CELL_STEPS + i]);
    for (uint32_t i = 0; is_idle && i < dfa->pattern_count; i++)
        if (!dfa->patterns[i].is_retired)
            depth = push(dfa, depth, dfa->patterns[i].start);
    take_character(dfa, depth, code, assertions_between(before, after));
    return state_for_reached(dfa, symbol == SYMBOL_FRAME_START ? BESIDE_NOTHING
                                  : is_at_end                  ? BESIDE_OTHER
                                                               : after);
}

static uint32_t column_of(const struct dfa *dfa, uint32_t symbol)
{
    if (symbol >= SYMBOL_EXIT)
        return symbol - SYMBOL_EXIT < dfa->exit_columns ? dfa->width - 1 - (symbol - SYMBOL_EXIT)
                                                        : 0;
    return symbol < 0x100 ? dfa->columns[symbol] : 0;
}

static struct dfa_move *other_move(const struct dfa *dfa, int32_t state, uint32_t symbol)
{
    return &dfa->other_moves[((uint32_t)state * 0x85ebca6bU + symbol * 0x9e3779b1U) >> 16 &
                             (dfa->other_count - 1)];
}

static void keep_move(struct dfa *dfa, struct dfa_move move)
{
    const uint32_t column = column_of(dfa, move.symbol);
    if (column) {
        dfa->cells[move.from + (int32_t)column] =
            dfa_details(dfa, move.to)[CELL_COUNTED] ? -move.to : move.to;
        return;
    }
    if (++dfa->other_misses > dfa->other_count && dfa->other_count < MOST_OTHER_MOVES) {
        dfa->other_count = dfa->other_count ? 4 * dfa->other_count : FEWEST_OTHER_MOVES;
        free(dfa->other_moves);
        dfa->other_moves = xcalloc(dfa->other_count, sizeof *dfa->other_moves);
    }
    *other_move(dfa, move.from, move.symbol) = move;
}

static int32_t known_move(const struct dfa *dfa, int32_t state, uint32_t symbol)
{
    const uint32_t column = column_of(dfa, symbol);
    if (column || !dfa->other_moves)
        return abs(dfa->cells[state + (int32_t)column]);
    const struct dfa_move *move = other_move(dfa, state, symbol);
    return move->from == state && move->symbol == symbol ? move->to : 0;
}

/*
 * A move that finds a pattern is not cached, so that it will find the pattern in the next text too.
 */
static int32_t find_move(struct dfa *dfa, int32_t state, uint32_t symbol)
{
    int32_t next = known_move(dfa, state, symbol);
    if (next)
        return next;
    next = make_move(dfa, state, symbol);
    if (!dfa->has_found)
        keep_move(dfa, (struct dfa_move){state, next, symbol});
    return next;
}

int32_t dfa_move(struct dfa *dfa, int32_t state, uint32_t symbol)
{
    const struct steps *steps = dfa->steps;
    if (symbol > 0x80 && symbol < SYMBOL_END &&
        (steps->mode & (TEXT_UTF8 | TEXT_CASEMAP)) == TEXT_UTF8 && !steps->has_wide_keys &&
        !steps->has_wide_sets && !(steps->assertions & AT_ANY_WORD_PLACE))
        symbol = 0x80; /* no step tells wide characters apart, so they share one move */
    const int32_t known = known_move(dfa, state, symbol);
    if (known)
        return known;
    if (!dfa->limit && cells_of_all > SHARED_CELLS && dfa->used > OWN_CELLS)
        dfa->limit = dfa->used;
    if (dfa->limit && dfa->used >= dfa->limit)
        state = dfa_restart(dfa, state);
    return find_move(dfa, state, symbol);
}

/* Bytes that no step tells apart share a column. Those that need the decoder get none. */
static void choose_columns(struct dfa *dfa)
{
    const struct steps *steps = dfa->steps;
    const unsigned mode = steps->mode;
    uint16_t column = 0;
    enum neighbour last = NEIGHBOURS;
    bool is_new = false;
    for (uint32_t code = 0; code < 0x100 && is_narrow(code, mode); code++) {
        const enum neighbour kind = neighbour_for(dfa, code);
        is_new |= kind != last || steps->edges[code / 64] >> code % 64 & 1;
        last = kind;
        if (mode & TEXT_ANY_CASE && code >= 'a' && code <= 'z') {
            dfa->columns[code] = dfa->columns[code - 'a' + 'A'];
        } else if (code != '\r' || !(mode & TEXT_JOINS_CRLF)) {
            dfa->columns[code] = column = (uint16_t)(column + is_new);
            is_new = false;
        }
    }
    dfa->exit_columns = (uint32_t)min_size(steps->counter_count, MOST_EXIT_COLUMNS);
    dfa->width = 1 + column + dfa->exit_columns;
}

void dfa_init(struct dfa *dfa)
{
    const size_t count = dfa->steps->count;
    dfa->visited = xcalloc(count, sizeof *dfa->visited);
    dfa->stack = xresize(NULL, count, sizeof *dfa->stack);
    dfa->reached = xresize(NULL, 2 * count, sizeof *dfa->reached);
    if (dfa->steps->has_families)
        dfa->highest_in_family = xresize(NULL, count, sizeof *dfa->highest_in_family);
    choose_columns(dfa);
    forget_states(dfa);
}

size_t dfa_bytes(const struct dfa *dfa)
{
    return ((size_t)dfa->capacity + dfa->bucket_count) * sizeof *dfa->cells +
           dfa->other_count * sizeof *dfa->other_moves +
           dfa->steps->count * (sizeof(struct step) + 5 * sizeof *dfa->visited);
}

void dfa_free(struct dfa *dfa)
{
    cells_of_all -= dfa->capacity;
    free(dfa->cells);
    free(dfa->buckets);
    free(dfa->other_moves);
    free(dfa->visited);
    free(dfa->stack);
    free(dfa->reached);
    free(dfa->highest_in_family);
}
