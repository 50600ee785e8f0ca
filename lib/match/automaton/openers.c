#include "match/automaton/openers.h"

#include "base/vector.h"
#include "match/automaton/decoder.h"

#include <stdlib.h>

static const struct openers any_byte = {0, 0x7f, true};

static void add_ascii(struct openers *openers, char c)
{
    const unsigned char byte = (unsigned char)c;
    openers->first = byte < openers->first ? byte : openers->first;
    openers->last = byte > openers->last ? byte : openers->last;
    openers->has_others |= byte == BAD_BYTE;
    if (c == '\n')
        add_ascii(openers, '\r');
}

static void add_set(struct openers *openers, const struct char_set *set)
{
    for (uint32_t code = 0; code < 0x80; code++)
        if (set_has_narrow(set, code))
            add_ascii(openers, (char)code);
    openers->has_others |= set->is_negated || set->narrow[2] || set->narrow[3] ||
                           set->range_count || set->opposite_classes ||
                           set->classes & ~(1U << CLASS_DIGIT | 1U << CLASS_XDIGIT);
}

static void add_step(struct openers *openers, const struct steps *steps, const struct step *step)
{
    if (step->operation == STEP_CHARACTER && step->value < 0x80) {
        add_ascii(openers, (char)step->value);
        add_ascii(openers, to_lower((char)step->value));
    } else if (step->operation == STEP_CHARACTER) {
        openers->has_others = true;
    } else if (step->operation == STEP_SET) {
        add_set(openers, steps->sets[step->value]);
    } else if (step->operation == STEP_COUNT) {
        add_set(openers, steps->counters[step->value].set);
    } else {
        *openers = any_byte; /* a match may be empty */
    }
}

struct openers openers_of(struct pattern_list patterns)
{
    const struct steps *steps = patterns.steps;
    if (steps->mode & TEXT_CASEMAP)
        return any_byte;
    struct openers openers = {0x7f, 0, false};
    bool *is_seen = xcalloc(steps->count, sizeof *is_seen);
    uint32_t *stack = xresize(NULL, steps->count + patterns.count, sizeof *stack), depth = 0;
    for (uint32_t i = 0; i < patterns.count; i++)
        if (!patterns.items[i].is_retired)
            stack[depth++] = patterns.items[i].start;
    while (depth) {
        const uint32_t index = stack[--depth];
        const struct step *step = &steps->items[index];
        if (!index || is_seen[index])
            continue;
        is_seen[index] = true;
        if (step->operation == STEP_FORK)
            stack[depth++] = step->value;
        if (step->operation == STEP_FORK || step->operation == STEP_ASSERTION ||
            step->operation == STEP_SAVE)
            stack[depth++] = step->next;
        else
            add_step(&openers, steps, step);
    }
    free(stack);
    free(is_seen);
    openers.last = openers.last < openers.first ? openers.first : openers.last;
    return openers;
}

INLINED size_t skip_others_kernel(struct vectors vectors, void *state, str text)
{
    const struct openers openers = *(const struct openers *)state;
    size_t at = 0;
    for (; at + WINDOW <= text.len; at += WINDOW) {
        const uint64_t found =
            vectors.within(text.data + at, openers.first, openers.last) |
            (openers.has_others ? vectors.within(text.data + at, 0x80, 0xff) : 0);
        if (found)
            return at + first_bit(found);
    }
    return at;
}
DEFINE_KERNEL(skip_others)

size_t openers_find(struct openers openers, str text)
{
    size_t at = skip_others(&openers, text);
    for (; at < text.len; at++) {
        const unsigned char byte = (unsigned char)text.data[at];
        if (byte < 0x80 ? byte >= openers.first && byte <= openers.last : openers.has_others)
            break;
    }
    return at;
}
