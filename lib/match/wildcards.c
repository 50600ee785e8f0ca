#include "match/wildcards.h"

#include "base/utf8.h"

#include <stdlib.h>
#include <string.h>

/* A token is a folded byte or one of these. */
enum { ANY_ONE = 256, ANY_RUN };

struct tokens {
    const uint16_t *items;
    size_t count;
    enum comparator comparator;
};

static struct tokens tokenize(enum comparator comparator, str pattern)
{
    struct buf scratch = {0};
    pattern = comparator_fold(comparator, pattern, &scratch);
    uint16_t *items = xresize(NULL, pattern.len, sizeof *items);
    size_t count = 0;
    for (size_t i = 0; i < pattern.len; i++) {
        const char c = pattern.data[i];
        i += c == '\\' && i + 1 < pattern.len;
        items[count++] = c == '*' ? ANY_RUN : c == '?' ? ANY_ONE : (unsigned char)pattern.data[i];
    }
    buf_free(&scratch);
    return (struct tokens){items, count, comparator};
}

/*
 * Whether this folded byte continues the character before it. Folding separates a letter from its
 * accents, whose UTF-8 starts with 0xcc or 0xcd, and "?" must match them together.
 */
static bool extends_character(enum comparator comparator, char c)
{
    return comparator == COMPARATOR_UNICODE_CASEMAP &&
           (utf8_is_continuation(c) || c == '\xcc' || c == '\xcd');
}

unsigned wildcards_mode(enum comparator comparator)
{
    return comparator == COMPARATOR_ASCII_CASEMAP ? TEXT_ANY_CASE : 0;
}

static void add_any_one(struct tree *tree, struct term *sequence, enum comparator comparator)
{
    static const struct char_set extending = {.narrow = {0, 0, UINT64_MAX, 3U << (0xcc - 0xc0)}},
                                 others = {.narrow = {UINT64_MAX, UINT64_MAX, 0,
                                                      ~(UINT64_C(3) << (0xcc - 0xc0))}};
    term_add_set(tree, sequence,
                 comparator == COMPARATOR_UNICODE_CASEMAP ? &others : &any_character);
    if (comparator != COMPARATOR_UNICODE_CASEMAP)
        return;
    term_add_set(tree, sequence, &extending);
    term_repeat_last(tree, sequence, 0, UNBOUNDED);
}

/* A star at either end becomes the lack of an anchor. */
const struct term *wildcards_parse(enum comparator comparator, str pattern, struct arena *arena)
{
    const struct tokens tokens = tokenize(comparator, pattern);
    struct tree tree = {arena, wildcards_mode(comparator), NULL, NULL};
    struct term *sequence = term_new(&tree, TERM_SEQUENCE);
    if (!tokens.count || tokens.items[0] != ANY_RUN)
        term_add_assertion(&tree, sequence, AT_TEXT_START);
    for (size_t i = 0; i < tokens.count; i++) {
        if (tokens.items[i] == ANY_ONE) {
            add_any_one(&tree, sequence, comparator);
        } else if (tokens.items[i] != ANY_RUN) {
            const char byte = (char)tokens.items[i];
            term_add_text(&tree, sequence, (str){&byte, 1});
        } else if (sequence->last && i + 1 < tokens.count && tokens.items[i + 1] != ANY_RUN) {
            term_add_set(&tree, sequence, &any_character);
            term_repeat_last(&tree, sequence, 0, UNBOUNDED);
        }
    }
    if (!tokens.count || tokens.items[tokens.count - 1] != ANY_RUN)
        term_add_assertion(&tree, sequence, AT_TEXT_END);
    free((void *)tokens.items);
    return sequence;
}

/* What follows matches text in memory, one star-free segment at a time. */

static void capture(struct captures *captures, size_t from, size_t to)
{
    if (captures && captures->count < captures->capacity)
        captures->items[captures->count++] = (struct capture){from, to};
}

/* Matches the segment at `*at` and moves past it. */
static bool match_forwards(struct tokens segment, struct folded *text, size_t *at,
                           struct captures *captures)
{
    for (size_t i = 0; i < segment.count; i++) {
        if (*at == text->len)
            return false;
        const size_t from = (*at)++;
        if (segment.items[i] != ANY_ONE) {
            if (segment.items[i] != (unsigned char)folded_at(text, from))
                return false;
            continue;
        }
        if (extends_character(segment.comparator, folded_at(text, from)))
            return false;
        while (*at < text->len && extends_character(segment.comparator, folded_at(text, *at)))
            ++*at;
        capture(captures, from, *at);
    }
    return true;
}

/* Where the segment must start if it is to end at `end`. */
static size_t start_for_end(struct tokens segment, struct folded *text, size_t least, size_t end)
{
    for (size_t i = segment.count; i && end > least; i--) {
        end--;
        while (segment.items[i - 1] == ANY_ONE && end > least &&
               extends_character(segment.comparator, folded_at(text, end)))
            end--;
    }
    return end;
}

/*
 * Returns where the segment's first match ends, or the text's length. This is the shift-and
 * algorithm: bit N of `state` is set while the first N tokens have matched.
 */
static size_t find_end_by_bits(struct tokens segment, struct folded *text, size_t from)
{
    const size_t words = segment.count / 64 + 1;
    uint64_t *accepts = xcalloc((ANY_ONE + 2) * words, sizeof *accepts); /* a row for each token */
    uint64_t *ones = accepts + ANY_ONE * words, *state = ones + words;
    for (size_t i = 1; i <= segment.count; i++)
        accepts[segment.items[i - 1] * words + i / 64] |= UINT64_C(1) << i % 64;
    size_t at = from;
    for (; at < text->len && !(state[words - 1] >> segment.count % 64 & 1); at++) {
        const uint64_t *row = accepts + (unsigned char)folded_at(text, at) * words;
        const uint64_t extends =
            extends_character(segment.comparator, folded_at(text, at)) ? UINT64_MAX : 0;
        state[0] |= 1;
        for (uint64_t i = 0, carry = 0; i < words; i++) {
            const uint64_t old = state[i];
            state[i] =
                ((old << 1 | carry) & (row[i] | (ones[i] & ~extends))) | (old & ones[i] & extends);
            carry = old >> 63;
        }
    }
    free(accepts);
    return at;
}

/*
 * Returns the first offset from `from` on at which the segment matches. If there is none, the
 * result is an offset at which match_forwards fails.
 */
static size_t find_segment(struct tokens segment, struct folded *text, size_t from)
{
    enum { SHORT_SEGMENT = 32 };
    size_t at = from;
    if (segment.count <= SHORT_SEGMENT) {
        for (size_t end = at; at < text->len && !match_forwards(segment, text, &end, NULL);)
            end = ++at;
        return at;
    }
    return start_for_end(segment, text, from, find_end_by_bits(segment, text, from));
}

static bool match_tokens(struct tokens tokens, struct folded *text, struct captures *captures)
{
    size_t at = 0;
    capture(captures, 0, text->len);
    for (size_t first = 0; first <= tokens.count;) {
        struct tokens segment = {tokens.items + first, 0, tokens.comparator};
        while (first + segment.count < tokens.count && segment.items[segment.count] != ANY_RUN)
            segment.count++;
        if (first) {
            const size_t start = first + segment.count == tokens.count
                                     ? start_for_end(segment, text, at, text->len)
                                     : find_segment(segment, text, at);
            capture(captures, at, start);
            at = start;
        }
        if (!match_forwards(segment, text, &at, captures))
            return false;
        first += segment.count + 1;
    }
    return at == text->len;
}

bool wildcards_match(enum comparator comparator, str pattern, str text, struct captures *captures)
{
    const struct tokens tokens = tokenize(comparator, pattern);
    struct folded folded;
    folded_open(&folded, comparator, text);
    if (captures)
        captures->count = 0;
    const bool matched = match_tokens(tokens, &folded, captures);
    for (size_t i = 0; matched && captures && i < captures->count; i++)
        captures->items[i] = (struct capture){folded_origin(&folded, captures->items[i].from),
                                              folded_origin(&folded, captures->items[i].to)};
    folded_close(&folded);
    free((void *)tokens.items);
    return matched;
}
