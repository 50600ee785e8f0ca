#include "match/rc_threads.h"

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
    uint32_t winner;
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
    stepper->visits = xcalloc(count, sizeof *stepper->visits);
}

void rc_stepper_free(struct rc_stepper *stepper)
{
    free(stepper->next);
    free(stepper->restarted);
    free(stepper->effect);
    free(stepper->stack);
    free(stepper->visits);
}

/* Whether no thread of this group or an earlier one has been at the step in this round. */
static bool visit(struct rc_stepper *stepper, struct rc_thread thread)
{
    const uint64_t rank = stepper->round << 31 | (GROUP_NONE - thread.group);
    if (stepper->visits[thread.step] >= rank)
        return false;
    stepper->visits[thread.step] = rank;
    return true;
}

static size_t push(struct rc_stepper *stepper, size_t depth, uint32_t step, uint32_t group)
{
    if (visit(stepper, (struct rc_thread){step, group}))
        stepper->stack[depth++] = (struct rc_thread){step, group};
    return depth;
}

/* As in procmail, a second "\/" moves the mark only until a match has been seen. */
static void follow(struct rc_stepper *stepper, struct round *round, struct rc_thread first,
                   bool keeps_mark)
{
    const struct steps *steps = stepper->steps;
    const uint32_t code = round->symbol < SYMBOL_END ? round->symbol : '\n',
                   key = steps_key(steps, code);
    for (size_t depth = push(stepper, 0, first.step, first.group); depth;) {
        const uint32_t group = stepper->stack[--depth].group;
        const struct step *step = &steps->items[stepper->stack[depth].step];
        if (step->operation <= STEP_SET) {
            if (round->symbol != SYMBOL_END && step_takes(steps, step, code, key))
                round->out->threads[round->out->thread_count++] =
                    (struct rc_thread){step->next, group};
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
 * Adds to `round.out`, and returns the group that ends a match. Of two extractions the one that
 * starts first wins, and a match that has not passed "\/" ends its search at once.
 */
static uint32_t run_round(struct rc_stepper *stepper, const struct rc_state *in, struct round round)
{
    const uint32_t first_thread = round.out->thread_count;
    stepper->round++;
    round.winner = GROUP_NONE;
    for (uint32_t i = 0; i < in->thread_count; i++)
        follow(stepper, &round, in->threads[i], in->threads[i].group < in->matched_groups);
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

static int compare_threads(const void *first, const void *second)
{
    const struct rc_thread *one = first, *other = second;
    return one->group != other->group ? (one->group > other->group) - (one->group < other->group)
                                      : (one->step > other->step) - (one->step < other->step);
}

/* Of the threads at one step, that of the earliest group stays. */
static void sort_threads(struct rc_stepper *stepper, struct rc_state *state)
{
    uint32_t sorted = 1, kept = 0;
    while (sorted < state->thread_count &&
           compare_threads(&state->threads[sorted - 1], &state->threads[sorted]) <= 0)
        sorted++;
    if (sorted < state->thread_count)
        qsort(state->threads, state->thread_count, sizeof *state->threads, compare_threads);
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

/* Starts a search before the round's character. Returns the group of a match that is empty. */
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
        sort_threads(stepper, restarted);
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
    sort_threads(stepper, next);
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
    sort_threads(stepper, next);
    renumber_groups(next, stepper->effect);
}
