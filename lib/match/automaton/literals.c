#include "match/automaton/literals.h"

#include "match/automaton/steps.h"
#include "match/comparator.h"

/* A choice with more branches is not analysed further, and is assumed to match anything. */
enum { MOST_BRANCHES = 128 };

static void clear(struct facts *facts)
{
    facts->factor_count = 0;
    facts->characters[0] = facts->characters[1] = 0;
    facts->longest = 0;
    facts->has_long_repeat = false;
}

static void add_bits(uint64_t bits[2], const uint64_t more[2])
{
    bits[0] |= more[0];
    bits[1] |= more[1];
}

static uint32_t bounded(uint64_t length)
{
    return length < UNBOUNDED ? (uint32_t)length : UNBOUNDED;
}

/*
 * Inserts a factor by rank. Factors arrive from the pattern's end to its start, and of two that are
 * equally long, the one earlier in the pattern is preferred.
 */
static void add_factor(struct facts *facts, const struct factor *factor)
{
    size_t place = facts->factor_count;
    for (; place && facts->factors[place - 1].shortest <= factor->shortest; place--)
        if (place < MOST_FACTORS)
            facts->factors[place] = facts->factors[place - 1];
    if (place < MOST_FACTORS) {
        facts->factors[place] = *factor;
        facts->factor_count = min_size(facts->factor_count + 1, MOST_FACTORS);
    }
}

static bool is_printable(char c)
{
    return is_ascii(c) && !is_control(c);
}

static void learn_text(struct facts *facts, str text)
{
    struct factor best = {.count = 1};
    for (size_t i = 0, start = 0; i < text.len; i++) {
        const unsigned code = (unsigned char)text.data[i];
        if (code < 0x80)
            facts->characters[code / 64] |= UINT64_C(1) << code % 64;
        if (!is_printable(text.data[i]))
            start = i + 1;
        else if (i + 1 - start > best.alternatives.len && i - start < LONGEST_LITERAL)
            best.alternatives = (str){text.data + start, i + 1 - start};
    }
    const uint64_t letters = (facts->characters[1] | facts->characters[1] >> 32) & 0x7fffffe;
    facts->characters[1] |= letters | letters << 32;
    facts->longest = bounded(text.len);
    best.shortest = (uint32_t)best.alternatives.len;
    if (best.alternatives.data != text.data)
        add_bits(best.before, facts->characters);
    if (best.shortest)
        add_factor(facts, &best);
}

static void learn_sequence(struct facts *facts, const struct term *sequence, struct arena *arena)
{
    struct facts inner;
    for (const struct term *term = sequence->last; term; term = term->previous) {
        facts_of(&inner, term, arena);
        for (size_t i = 0; i < facts->factor_count; i++)
            add_bits(facts->factors[i].before, inner.characters);
        for (size_t i = 0; i < inner.factor_count; i++)
            add_factor(facts, &inner.factors[i]);
        add_bits(facts->characters, inner.characters);
        facts->longest = bounded((uint64_t)facts->longest + inner.longest);
        facts->has_long_repeat |= inner.has_long_repeat;
    }
}

/* The factor of a choice is the union of its branches' best factors, if each branch has one. */
static void learn_choice(struct facts *facts, const struct term *choice, struct arena *arena)
{
    struct facts inner;
    struct factor all = {.shortest = LONGEST_LITERAL};
    struct buf joined = {0};
    size_t branches = 0;
    for (const struct term *term = choice->last; term; term = term->previous) {
        if (++branches > MOST_BRANCHES) {
            *facts = (struct facts){.characters = {UINT64_MAX, UINT64_MAX}, UNBOUNDED, true};
            all.shortest = 0;
            break;
        }
        facts_of(&inner, term, arena);
        add_bits(facts->characters, inner.characters);
        facts->longest = inner.longest > facts->longest ? inner.longest : facts->longest;
        facts->has_long_repeat |= inner.has_long_repeat;
        if (!inner.factor_count || all.count + inner.factors[0].count > MOST_ALTERNATIVES)
            all.shortest = 0;
        if (!all.shortest)
            continue;
        buf_add(&joined, all.count ? STR("\n") : STR(""));
        buf_add(&joined, inner.factors[0].alternatives);
        add_bits(all.before, inner.factors[0].before);
        all.count += inner.factors[0].count;
        all.shortest = (uint32_t)min_size(all.shortest, inner.factors[0].shortest);
    }
    all.alternatives = buf_finish(&joined, arena);
    if (all.shortest)
        add_factor(facts, &all);
}

static void learn_repeat(struct facts *facts, const struct term *repeat, struct arena *arena)
{
    facts_of(facts, repeat->last, arena);
    facts->longest = bounded((uint64_t)facts->longest * repeat->most);
    facts->has_long_repeat |= repeat->least > MOST_REQUIRED_COPIES ||
                              (repeat->most != UNBOUNDED && repeat->most > MOST_TOTAL_COPIES);
    if (!repeat->least)
        facts->factor_count = 0;
}

void facts_of(struct facts *facts, const struct term *term, struct arena *arena)
{
    clear(facts);
    if (term->kind == TERM_GROUP || (term->kind == TERM_CHOICE && !term->last->previous)) {
        facts_of(facts, term->last, arena);
    } else if (term->kind == TERM_TEXT) {
        learn_text(facts, term->text);
    } else if (term->kind == TERM_SET) {
        add_bits(facts->characters, term->set->narrow);
        facts->longest = 1;
    } else if (term->kind == TERM_SEQUENCE) {
        learn_sequence(facts, term, arena);
    } else if (term->kind == TERM_CHOICE) {
        learn_choice(facts, term, arena);
    } else if (term->kind == TERM_REPEAT) {
        learn_repeat(facts, term, arena);
    }
}

/*
 * Skipping backs up from the factor to a character that is not in `before`, so there must be such a
 * character. A factor that starts the match needs no backing up, and is preferred if long enough.
 */
const struct factor *facts_filter(const struct facts *facts)
{
    enum { LONG_ENOUGH = 4 };
    const struct factor *best = NULL;
    for (const struct factor *factor = facts->factors;
         factor < facts->factors + facts->factor_count; factor++) {
        const bool is_first = !(factor->before[0] | factor->before[1]);
        if (factor->shortest > 1 && ~(factor->before[0] & factor->before[1]) &&
            (!best || (is_first && factor->shortest >= LONG_ENOUGH)))
            best = factor;
    }
    return best;
}

bool text_has_factor(str text, str alternatives)
{
    while (alternatives.len)
        if (comparator_contains(COMPARATOR_ASCII_CASEMAP, text, str_cut(&alternatives, '\n')))
            return true;
    return false;
}
