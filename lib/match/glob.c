#include "match/glob.h"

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

/* A bit-parallel automaton: bit N is set while the first N tokens, stars aside, have matched. */
struct glob_stream {
    size_t words, last;
    enum comparator comparator;
    bool ends_in_star;
    uint64_t *state, *stars, *ones, *accepts; /* `accepts` has a row for each byte */
    uint64_t bits[];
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

/* Folding parts an accent from its letter; 0xcc and 0xcd lead the accents. "?" takes both. */
static bool extends_character(enum comparator comparator, char c)
{
    return comparator == COMPARATOR_UNICODE_CASEMAP &&
           (utf8_is_continuation(c) || c == '\xcc' || c == '\xcd');
}

static void set_bit(uint64_t *bits, size_t index)
{
    bits[index / 64] |= UINT64_C(1) << index % 64;
}

static struct glob_stream *build(struct tokens tokens, bool anywhere)
{
    const size_t words = tokens.count / 64 + 1;
    struct glob_stream *stream = xcalloc(1, sizeof *stream + (3 + 256) * words * sizeof(uint64_t));
    uint64_t *bits = stream->bits;
    stream->words = words;
    stream->comparator = tokens.comparator;
    stream->state = bits;
    stream->stars = bits + words;
    stream->ones = bits + 2 * words;
    stream->accepts = bits + 3 * words;
    stream->stars[0] = anywhere;
    for (size_t i = 0; i < tokens.count; i++) {
        const uint16_t token = tokens.items[i];
        stream->ends_in_star = token == ANY_RUN;
        if (token == ANY_RUN) {
            set_bit(stream->stars, stream->last);
        } else if (token == ANY_ONE) {
            set_bit(stream->ones, ++stream->last);
        } else {
            set_bit(stream->accepts + token * words, ++stream->last);
            if (tokens.comparator == COMPARATOR_ASCII_CASEMAP)
                set_bit(stream->accepts + (unsigned char)to_lower((char)token) * words,
                        stream->last);
        }
    }
    glob_stream_reset(stream);
    return stream;
}

/* Returns whether any state is still alive. */
static bool step(struct glob_stream *stream, char c)
{
    const uint64_t *accepts = stream->accepts + (unsigned char)c * stream->words;
    const uint64_t extends = extends_character(stream->comparator, c) ? UINT64_MAX : 0;
    uint64_t carry = 0, alive = 0;
    for (size_t i = 0; i < stream->words; i++) {
        const uint64_t old = stream->state[i];
        const uint64_t advanced = (old << 1 | carry) & (accepts[i] | (stream->ones[i] & ~extends));
        alive |= stream->state[i] =
            advanced | (old & (stream->stars[i] | (stream->ones[i] & extends)));
        carry = old >> 63;
    }
    return alive;
}

struct glob_stream *glob_stream_new(enum comparator comparator, str pattern)
{
    const struct tokens tokens = tokenize(comparator, pattern);
    struct glob_stream *stream = build(tokens, false);
    free((void *)tokens.items);
    return stream;
}

bool glob_stream_matches(const struct glob_stream *stream)
{
    return stream->state[stream->last / 64] >> stream->last % 64 & 1;
}

bool glob_stream_feed(struct glob_stream *stream, str text)
{
    for (size_t i = 0; i < text.len; i++)
        if (!step(stream, text.data[i]))
            return false;
    return !(stream->ends_in_star && glob_stream_matches(stream));
}

void glob_stream_reset(struct glob_stream *stream)
{
    memset(stream->state, 0, stream->words * sizeof *stream->state);
    stream->state[0] = 1;
}

void glob_stream_free(struct glob_stream *stream)
{
    free(stream);
}

/* What follows matches text in memory, one star-free segment at a time. */

static void capture(struct captures *captures, size_t from, size_t to)
{
    if (captures && captures->count < captures->capacity)
        captures->items[captures->count++] = (struct capture){from, to};
}

/* Matches the segment at `*at` and moves past it. */
static bool match_forwards(struct tokens segment, str text, size_t *at, struct captures *captures)
{
    for (size_t i = 0; i < segment.count; i++) {
        if (*at == text.len)
            return false;
        const size_t from = (*at)++;
        if (segment.items[i] != ANY_ONE) {
            if (segment.items[i] != (unsigned char)text.data[from])
                return false;
            continue;
        }
        if (extends_character(segment.comparator, text.data[from]))
            return false;
        while (*at < text.len && extends_character(segment.comparator, text.data[*at]))
            ++*at;
        capture(captures, from, *at);
    }
    return true;
}

/* Where the segment must start if it is to end at `end`. */
static size_t start_for_end(struct tokens segment, str text, size_t end)
{
    for (size_t i = segment.count; i && end; i--) {
        end--;
        while (segment.items[i - 1] == ANY_ONE && end &&
               extends_character(segment.comparator, text.data[end]))
            end--;
    }
    return end;
}

/* The first place where the segment fits, or else one where it does not. */
static size_t find_segment(struct tokens segment, str text)
{
    enum { SHORT_SEGMENT = 32 };
    size_t at = 0;
    if (segment.count <= SHORT_SEGMENT) {
        for (size_t end = 0; at < text.len && !match_forwards(segment, text, &end, NULL);)
            end = ++at;
        return at;
    }
    struct glob_stream *stream = build(segment, true);
    while (at < text.len && !glob_stream_matches(stream))
        step(stream, text.data[at++]);
    glob_stream_free(stream);
    return start_for_end(segment, text, at);
}

static bool match_tokens(struct tokens tokens, str text, struct captures *captures)
{
    size_t at = 0;
    capture(captures, 0, text.len);
    for (size_t first = 0; first <= tokens.count;) {
        struct tokens segment = {tokens.items + first, 0, tokens.comparator};
        while (first + segment.count < tokens.count && segment.items[segment.count] != ANY_RUN)
            segment.count++;
        if (first) {
            const str rest = str_skip(text, at);
            const size_t skipped = first + segment.count == tokens.count
                                       ? start_for_end(segment, rest, rest.len)
                                       : find_segment(segment, rest);
            capture(captures, at, at + skipped);
            at += skipped;
        }
        if (!match_forwards(segment, text, &at, captures))
            return false;
        first += segment.count + 1;
    }
    return at == text.len;
}

void captures_unfold(struct captures *captures, enum comparator comparator, str text)
{
    for (size_t i = 0; i < captures->count; i++) {
        struct capture *item = &captures->items[i];
        item->from = comparator_unfold_offset(comparator, text, item->from);
        item->to = comparator_unfold_offset(comparator, text, item->to);
    }
}

bool glob_match(enum comparator comparator, str pattern, str text, struct captures *captures)
{
    const struct tokens tokens = tokenize(comparator, pattern);
    struct buf scratch = {0};
    if (captures)
        captures->count = 0;
    const bool matched =
        match_tokens(tokens, comparator_fold(comparator, text, &scratch), captures);
    if (matched && captures)
        captures_unfold(captures, comparator, text);
    buf_free(&scratch);
    free((void *)tokens.items);
    return matched;
}
