#include "match/procmail/threads.h"

#include <stdlib.h>

/* A round reaches a step at most twice, and a move joins the threads of two rounds. */
enum { MOST_VISITS = 2, MOST_DUPLICATES = 2 * MOST_VISITS };

/* One pass of threads over one character. */
struct round {
    uint32_t symbol;
    unsigned assertions;
    uint32_t new_group; /* for the threads that pass "\/" */
    bool starts_thread;
    struct rc_state *out;
    uint32_t code, key, winner; /* run_round sets these */
};

static struct rc_state *new_state(size_t threads)
{
    return xresize(NULL, 1, sizeof(struct rc_state) + threads * sizeof(struct rc_thread));
}

void rc_stepper_init(struct rc_stepper *stepper)
{
    const size_t count = stepper->steps->count;
    stepper->next = new_state(MOST_DUPLICATES * count);
    stepper->restarted = new_state(MOST_VISITS * count);
    stepper->effect = xresize(NULL, 1, sizeof *stepper->effect + count * sizeof(uint32_t));
    stepper->stack = xresize(NULL, MOST_VISITS * count, sizeof *stepper->stack);
    stepper->visited = xcalloc(count, sizeof *stepper->visited);
}

void rc_stepper_free(struct rc_stepper *stepper)
{
    free(stepper->next);
    free(stepper->restarted);
    free(stepper->effect);
    free(stepper->stack);
    free(stepper->visited);
}

/*
 * Records a visit. Returns false if this group or an earlier one has been at the step in this
 * round.
 */
static bool visit(struct rc_stepper *stepper, struct rc_thread thread)
{
    const uint64_t rank = stepper->round << 31 | (GROUP_NONE - thread.group);
    if (stepper->visited[thread.step] >= rank)
        return false;
    stepper->visited[thread.step] = rank;
    return true;
}

static size_t push(struct rc_stepper *stepper, size_t depth, uint32_t step, uint32_t group)
{
    if (visit(stepper, (struct rc_thread){step, group}))
        stepper->stack[depth++] = (struct rc_thread){step, group};
    return depth;
}

static inline void take_symbol(const struct steps *steps, const struct round *round,
                               const struct step *step, uint32_t group)
{
    struct rc_state *out = round->out;
    out->threads[out->thread_count] = (struct rc_thread){step->next, group};
    out->thread_count +=
        round->symbol != SYMBOL_END && step_takes(steps, step, round->code, round->key);
}

/*
 * Follows a thread through forks and assertions, and lets it take the round's symbol. As in
 * procmail, a second "\/" moves the mark only until a match has been seen.
 */
static void follow(struct rc_stepper *stepper, struct round *round, struct rc_thread first,
                   bool keeps_mark)
{
    for (size_t depth = push(stepper, 0, first.step, first.group); depth;) {
        const uint32_t group = stepper->stack[--depth].group;
        const struct step *step = &stepper->steps->items[stepper->stack[depth].step];
        if (step->operation <= STEP_SET) {
            take_symbol(stepper->steps, round, step, group);
        } else if (step->operation == STEP_FORK) {
            depth = push(stepper, push(stepper, depth, step->value, group), step->next, group);
        } else if (step->operation == STEP_SAVE) {
            depth = push(stepper, depth, step->next, keeps_mark ? group : round->new_group);
        } else if (step->operation == STEP_ASSERTION &&
                   (step->value == ALWAYS_HOLDS || step->value & round->assertions)) {
            depth = push(stepper, depth, step->next, group);
        } else if (step->operation == STEP_ACCEPT && group < round->winner) {
            round->winner = group;
        }
    }
}

static void drop_groups(struct rc_state *state, uint32_t first_thread, uint32_t first_group)
{
    uint32_t kept = first_thread;
    for (uint32_t i = first_thread; i < state->thread_count; i++)
        if (state->threads[i].group < first_group)
            state->threads[kept++] = state->threads[i];
    state->thread_count = kept;
}

/*
 * Moves the threads of `in` over the symbol, into `round.out`. Returns the group that ends a match,
 * or GROUP_NONE. Of two extractions the one that starts first wins, and a match that has not passed
 * "\/" ends its search at once.
 */
static uint32_t run_round(struct rc_stepper *stepper, const struct rc_state *in, struct round round)
{
    const uint32_t first_thread = round.out->thread_count;
    stepper->round++;
    round.winner = GROUP_NONE;
    round.code = round.symbol < SYMBOL_END ? round.symbol : '\n';
    round.key = steps_key(stepper->steps, round.code);
    for (uint32_t i = 0; i < in->thread_count; i++) {
        const struct rc_thread thread = in->threads[i];
        const struct step *step = &stepper->steps->items[thread.step];
        if (step->operation > STEP_SET)
            follow(stepper, &round, thread, thread.group < in->matched_groups);
        else if (visit(stepper, thread))
            take_symbol(stepper->steps, &round, step, thread.group);
    }
    if (round.starts_thread)
        follow(stepper, &round, (struct rc_thread){stepper->first_step, GROUP_UNMARKED}, false);
    if (round.winner == GROUP_NONE)
        return GROUP_NONE;
    if (round.winner != GROUP_UNMARKED)
        round.out->matched_groups = round.winner + 1;
    drop_groups(round.out, first_thread, round.out->matched_groups);
    round.out->flags |= STATE_CLOSED;
    return round.winner;
}

static uint64_t sort_key(struct rc_thread thread)
{
    return (uint64_t)thread.group << 32 | thread.step;
}

static int compare_threads(const void *first, const void *second)
{
    const uint64_t one = sort_key(*(const struct rc_thread *)first),
                   other = sort_key(*(const struct rc_thread *)second);
    return (one > other) - (one < other);
}

/* Threads mostly keep their order, so insertion is tried for as long as it stays linear. */
static void sort_threads(struct rc_thread *threads, size_t count)
{
    enum { SHIFTS_FOR_EACH = 8 };
    size_t shifts = 0;
    for (size_t i = 1; i < count; i++) {
        const struct rc_thread thread = threads[i];
        size_t place = i;
        for (; place && sort_key(threads[place - 1]) > sort_key(thread); place--, shifts++)
            threads[place] = threads[place - 1];
        threads[place] = thread;
        if (shifts > SHIFTS_FOR_EACH * count) {
            qsort(threads, count, sizeof *threads, compare_threads);
            return;
        }
    }
}

/* Sorts the threads. Of several at one step, only the thread of the earliest group is kept. */
static void merge_threads(struct rc_stepper *stepper, struct rc_state *state)
{
    uint32_t kept = 0;
    sort_threads(state->threads, state->thread_count);
    stepper->round++;
    for (uint32_t i = 0; i < state->thread_count; i++)
        if (visit(stepper, state->threads[i]))
            state->threads[kept++] = state->threads[i];
    state->thread_count = kept;
}

/* Closes the gaps that groups without threads have left, and notes that in the effect. */
static void renumber_groups(struct rc_state *state, struct rc_effect *effect)
{
    const uint32_t matched = state->matched_groups;
    uint32_t count = 0, last = GROUP_NONE;
    state->matched_groups = effect->unchanged = 0;
    for (uint32_t i = 0; i < state->thread_count && state->threads[i].group != GROUP_UNMARKED;
         i++) {
        if (state->threads[i].group != last) {
            last = state->threads[i].group;
            state->matched_groups += last < matched;
            if (last == count && last < effect->old_groups)
                effect->unchanged++;
            else
                effect->sources[count - effect->unchanged] = last;
            count++;
        }
        state->threads[i].group = count - 1;
    }
    state->group_count = effect->group_count = count;
}

/*
 * Starts a new search before the round's character. Returns the group of an empty match there, or
 * GROUP_NONE.
 */
static uint32_t restart(struct rc_stepper *stepper, const struct rc_state *state,
                        struct round round)
{
    struct rc_state *restarted = stepper->restarted;
    uint32_t early_winner = GROUP_NONE;
    *restarted = (struct rc_state){0};
    if (state->flags & STATE_AFTER_LINE_END) {
        const uint32_t group = state->group_count + NEW_GROUP_BEFORE_LINE_END;
        early_winner = run_round(stepper, &(struct rc_state){0},
                                 (struct round){'\n', 0, group, true, .out = restarted});
        merge_threads(stepper, restarted);
    }
    round.new_group = state->group_count + NEW_GROUP_AFTER_RESTART;
    round.starts_thread = early_winner == GROUP_NONE;
    round.out->flags = restarted->flags;
    if (restarted->matched_groups)
        round.out->matched_groups = restarted->matched_groups;
    const uint32_t winner = run_round(stepper, restarted, round);
    if (winner != GROUP_NONE)
        return winner;
    return early_winner < GROUP_UNMARKED ? round.new_group : early_winner;
}

void rc_stepper_move(struct rc_stepper *stepper, const struct rc_state *state, uint32_t symbol)
{
    struct rc_state *next = stepper->next;
    struct rc_effect *effect = stepper->effect;
    const bool is_first = state->flags & STATE_AT_START;
    const struct round round = {.symbol = symbol,
                                .assertions = (is_first ? AT_TEXT_START : 0U) |
                                              (symbol >= SYMBOL_END ? AT_TEXT_END : 0U),
                                .new_group = state->group_count + NEW_GROUP_HERE,
                                .starts_thread = !is_first && !(state->flags & STATE_CLOSED),
                                .out = next};
    *next = (struct rc_state){state->flags & STATE_CLOSED, .matched_groups = state->matched_groups};
    *effect = (struct rc_effect){.empty_winner = GROUP_NONE, .old_groups = state->group_count};
    effect->winner = run_round(stepper, state, round);
    if (is_first || (effect->winner != GROUP_NONE && stepper->counts && symbol != SYMBOL_END))
        effect->empty_winner = restart(stepper, state, round);
    if (symbol == '\n' && stepper->counts && next->thread_count)
        next->flags |= STATE_AFTER_LINE_END;
    merge_threads(stepper, next);
    renumber_groups(next, effect);
}

void rc_stepper_add(struct rc_stepper *stepper, const struct rc_state *state,
                    struct rc_arrival arrival)
{
    struct rc_state *next = stepper->next;
    *next = *state;
    for (uint32_t i = 0; i < state->thread_count; i++) {
        struct rc_thread thread = state->threads[i];
        thread.group += arrival.opens_group && thread.group >= arrival.thread.group &&
                        thread.group != GROUP_UNMARKED;
        next->threads[i] = thread;
    }
    next->threads[next->thread_count++] = arrival.thread;
    next->matched_groups += arrival.opens_group && arrival.has_matched;
    next->flags |= arrival.is_after_line_end ? STATE_AFTER_LINE_END : 0U;
    *stepper->effect = (struct rc_effect){GROUP_NONE, GROUP_NONE,
                                          .old_groups = state->group_count + arrival.opens_group};
    merge_threads(stepper, next);
    renumber_groups(next, stepper->effect);
}
