#include "match/automaton/steps.h"

#include <stdlib.h>

static uint32_t emit(struct steps *steps, enum operation operation, uint32_t value, uint32_t next)
{
    if (!(steps->count & (steps->count - 1)))
        steps->items = xgrow(steps->items, steps->count, sizeof *steps->items);
    steps->items[steps->count] = (struct step){operation & 15U, 0, value, next};
    return steps->count++;
}

static uint32_t emit_fork(struct steps *steps, uint32_t preferred, uint32_t other)
{
    return other ? emit(steps, STEP_FORK, other, preferred) : preferred;
}

static void note_edge(struct steps *steps, uint32_t code)
{
    if (code < 0x100)
        steps->edges[code / 64] |= UINT64_C(1) << code % 64;
}

static uint32_t emit_character(struct steps *steps, uint32_t code, uint32_t next)
{
    const uint32_t key = char_key(code, steps->mode);
    steps->has_wide_keys |= !is_narrow(key, steps->mode);
    note_edge(steps, key);
    note_edge(steps, key + 1);
    return emit(steps, STEP_CHARACTER, key, next);
}

static void note_set(struct steps *steps, const struct char_set *set)
{
    for (size_t i = 0; i < COUNT_OF(set->narrow); i++)
        steps->edges[i] |=
            set->narrow[i] ^ (set->narrow[i] << 1 | (i ? set->narrow[i - 1] >> 63 : 0));
    steps->has_wide_sets |= set_is_wide(set);
}

static uint32_t emit_set(struct steps *steps, const struct char_set *set, uint32_t next)
{
    if (!steps->set_count || steps->sets[steps->set_count - 1] != set) {
        steps->sets = xgrow((void *)steps->sets, steps->set_count, sizeof(struct char_set *));
        steps->sets[steps->set_count++] = set;
        note_set(steps, set);
    }
    return emit(steps, STEP_SET, steps->set_count - 1, next);
}

static uint32_t emit_counter(struct steps *steps, struct counter counter)
{
    note_set(steps, counter.set);
    steps->counters = xgrow(steps->counters, steps->counter_count, sizeof counter);
    steps->counters[steps->counter_count] = counter;
    const uint32_t counted = emit(steps, STEP_COUNTED, steps->counter_count, counter.exit);
    return emit(steps, STEP_COUNT, steps->counter_count++, counted);
}

/* Strips groups, and sequences or choices that have only one child. */
static const struct term *unwrapped(const struct term *term)
{
    while (term->kind == TERM_GROUP ||
           ((term->kind == TERM_SEQUENCE || term->kind == TERM_CHOICE) && term->last &&
            !term->last->previous))
        term = term->last;
    return term;
}

/*
 * If the term matches exactly one character, adds all that it can match to the set and returns
 * true. This fails for a second term with wide characters, since those cannot be merged.
 */
static bool add_to_set(struct char_set *set, const struct term *term, unsigned mode)
{
    term = unwrapped(term);
    if (term->kind == TERM_TEXT && term->text.len == 1) {
        const uint32_t code = (unsigned char)term->text.data[0];
        set_add_narrow(set, (struct char_range){code, code}, mode);
        return true;
    }
    if (term->kind == TERM_CHOICE) {
        for (term = term->last; term && add_to_set(set, term, mode);)
            term = term->previous;
        return !term;
    }
    if (term->kind != TERM_SET)
        return false;
    const struct char_set before = *set;
    if (term->set->is_negated || set_is_wide(term->set)) {
        if (set->is_negated || set_is_wide(set))
            return false;
        *set = *term->set;
    }
    for (size_t i = 0; i < COUNT_OF(set->narrow); i++)
        set->narrow[i] = before.narrow[i] | term->set->narrow[i];
    return true;
}

/*
 * Steps are built backwards: each build function gets the step that follows, and returns its first.
 */
static uint32_t build(struct steps *steps, const struct term *term, uint32_t next);

static uint32_t build_loop(struct steps *steps, const struct term *operand, bool may_skip,
                           uint32_t next)
{
    const uint32_t fork = emit(steps, STEP_FORK, next, 0), first = build(steps, operand, fork);
    steps->items[fork].next = first;
    return may_skip ? fork : first;
}

static uint32_t build_optional_copies(struct steps *steps, const struct term *operand,
                                      uint32_t copies, uint32_t next)
{
    const uint32_t start = steps->count;
    uint32_t first = next;
    for (uint32_t i = 0; i < copies; i++)
        first = emit_fork(steps, build(steps, operand, first), next);
    if (copies < 2 || steps->purpose != STEPS_FOR_SEARCH)
        return first;
    const uint32_t stride = (steps->count - start) / copies;
    for (uint32_t i = start; i < steps->count; i++)
        if (!steps->items[i].family)
            steps->items[i].family = (start + (i - start) % stride) & 0xfffffff;
    steps->has_families = true;
    return first;
}

static uint32_t build_repeat(struct steps *steps, const struct term *repeat, uint32_t next)
{
    const bool is_bounded = repeat->most != UNBOUNDED;
    uint32_t copies = repeat->least;
    struct char_set set = {0};
    if (steps->purpose == STEPS_FOR_SEARCH &&
        (copies > MOST_REQUIRED_COPIES || (is_bounded && repeat->most > MOST_TOTAL_COPIES)) &&
        add_to_set(&set, repeat->last, steps->mode)) {
        struct char_set *kept = NEW(steps->arena, struct char_set);
        *kept = set;
        const uint32_t exit = is_bounded ? next : build_loop(steps, repeat->last, true, next);
        return emit_fork(
            steps,
            emit_counter(steps, (struct counter){kept, copies ? copies : 1,
                                                 is_bounded ? repeat->most : copies, exit}),
            copies ? 0 : next);
    }
    if (is_bounded) {
        next = build_optional_copies(steps, repeat->last, repeat->most - copies, next);
    } else {
        next = build_loop(steps, repeat->last, !copies, next);
        copies -= copies > 0;
    }
    for (; copies; copies--)
        next = build(steps, repeat->last, next);
    return next;
}

/*
 * Builds the terms from `last` back to, but not including, `stop`. A run of one set, such as
 * "....", is built as a repeat.
 */
static uint32_t build_siblings(struct steps *steps, const struct term *last,
                               const struct term *stop, uint32_t next)
{
    while (last != stop) {
        const struct term *before = last->previous;
        uint32_t copies = 1;
        for (; last->kind == TERM_SET && before != stop && before->kind == TERM_SET &&
               before->set == last->set;
             copies++)
            before = before->previous;
        next = copies == 1
                   ? build(steps, last, next)
                   : build_repeat(steps,
                                  &(struct term){
                                      .last = (struct term *)last, .least = copies, .most = copies},
                                  next);
        last = before;
    }
    return next;
}

static bool is_long_literal(const struct steps *steps, str text)
{
    return steps->purpose == STEPS_FOR_RC_SCAN && text.len > LONGEST_SHORT_TEXT;
}

/* The head of a long literal stays as steps, so that few threads get as far as its tail. */
static uint32_t build_text(struct steps *steps, str text, uint32_t next)
{
    enum { HEAD_BYTES = 32 };
    if (is_long_literal(steps, text)) {
        steps->literals = xgrow(steps->literals, steps->literal_count, sizeof *steps->literals);
        steps->literals[steps->literal_count] = str_skip(text, HEAD_BYTES);
        next = emit(steps, STEP_LITERAL, steps->literal_count++, next);
        text.len = HEAD_BYTES;
    }
    while (text.len) {
        const uint32_t byte = (unsigned char)text.data[text.len - 1];
        text.len -= byte < 0x80;
        next = emit_character(steps, byte < 0x80 ? byte : text_cut_last(&text, steps->mode), next);
    }
    return next;
}

/*
 * Branches that start with the same text share its steps, in a trie. A node of the trie is a chain
 * of forks, each of which prefers one child. Where a branch's text ends, an assertion that always
 * holds leads out. find_child returns the node's step for this key, or 0.
 */
static uint32_t find_child(const struct steps *steps, uint32_t node, uint32_t key)
{
    while (node) {
        const struct step *step = &steps->items[node];
        const uint32_t child = step->operation == STEP_FORK ? step->next : node;
        if (steps->items[child].operation == STEP_CHARACTER && steps->items[child].value == key)
            return child;
        node = step->operation == STEP_FORK ? step->value : 0;
    }
    return 0;
}

static uint32_t add_to_trie(struct steps *steps, uint32_t root, str text, uint32_t next)
{
    uint32_t parent = 0, node = root;
    for (str rest = text; rest.len; text = rest) {
        const uint32_t child =
            find_child(steps, node, char_key(text_cut_first(&rest, steps->mode), steps->mode));
        if (!child)
            break;
        parent = child;
        node = steps->items[child].next;
    }
    node = emit_fork(
        steps, build_text(steps, text, emit(steps, STEP_ASSERTION, ALWAYS_HOLDS, next)), node);
    if (parent)
        steps->items[parent].next = node;
    return parent ? root : node;
}

static uint32_t build_choice(struct steps *steps, const struct term *choice, uint32_t next)
{
    uint32_t all = 0, trie = 0;
    for (const struct term *each = choice->last; each; each = each->previous) {
        const struct term *branch = unwrapped(each);
        const struct term *first = branch->kind == TERM_SEQUENCE ? branch->last : branch;
        while (branch->kind == TERM_SEQUENCE && first && first->previous)
            first = first->previous;
        if (steps->purpose == STEPS_FOR_THREADS || !choice->last->previous || !first ||
            first->kind != TERM_TEXT || is_long_literal(steps, first->text))
            all = emit_fork(steps, build(steps, each, next), all);
        else
            trie = add_to_trie(steps, trie, first->text,
                               first == branch ? next
                                               : build_siblings(steps, branch->last, first, next));
    }
    return trie ? emit_fork(steps, trie, all) : all;
}

static uint32_t build(struct steps *steps, const struct term *term, uint32_t next)
{
    switch (term->kind) {
    case TERM_TEXT:
        return build_text(steps, term->text, next);
    case TERM_SET:
        return emit_set(steps, term->set, next);
    case TERM_ASSERTION:
        steps->assertions |= term->number;
        return emit(steps, STEP_ASSERTION, term->number, next);
    case TERM_SEQUENCE:
        return build_siblings(steps, term->last, NULL, next);
    case TERM_CHOICE:
        return build_choice(steps, term, next);
    case TERM_REPEAT:
        return build_repeat(steps, term, next);
    case TERM_GROUP:
        if (steps->purpose != STEPS_FOR_THREADS)
            return build(steps, term->last, next);
        next = build(steps, term->last, emit(steps, STEP_SAVE, 2 * term->number + 1, next));
        return emit(steps, STEP_SAVE, 2 * term->number, next);
    case TERM_MARK:
        steps->has_marks = true;
        return steps->purpose == STEPS_FOR_SEARCH ? next : emit(steps, STEP_SAVE, 0, next);
    }
    return next;
}

uint32_t steps_add(struct steps *steps, const struct term *root, uint32_t number)
{
    if (!steps->count)
        emit(steps, STEP_ASSERTION, 0, 0);
    return build(steps, root, emit(steps, STEP_ACCEPT, number, 0));
}

void steps_free(struct steps *steps)
{
    free(steps->items);
    free((void *)steps->sets);
    free(steps->counters);
    free(steps->literals);
}
