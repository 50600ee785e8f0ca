#include "match/automaton/skipping.h"

#include "match/automaton/literals.h"
#include "match/keyset.h"

enum {
    SHORTEST_TEXT = 256,
    WORTHWHILE_KEY_SKIP = 48,
    WORTHWHILE_OPENER_SKIP = 8,
    LONGEST_PAUSE = 4096,
    MOST_KEYS = 128
};

void skipping_begin(struct skipping *skipping, struct pattern_list patterns)
{
    skipping->patterns = patterns;
    skipping->resumes_at = 0;
    skipping->pause = 0;
}

/*
 * Whether every pattern has a factor, and these are few enough. With too many keys, the vector
 * search would stop at nearly every byte.
 */
static bool has_few_keys(struct pattern_list patterns)
{
    size_t count = 0;
    for (uint32_t i = 0; i < patterns.count && count <= MOST_KEYS; i++)
        if (!patterns.items[i].is_retired)
            count += patterns.items[i].filter ? patterns.items[i].filter->count : MOST_KEYS + 1;
    return count <= MOST_KEYS;
}

static void gather_keys(struct skipping *skipping)
{
    const struct pattern_list patterns = skipping->patterns;
    skipping->keys = keyset_new(true);
    for (uint32_t i = 0; i < patterns.count; i++) {
        const struct factor *filter = patterns.items[i].filter;
        if (patterns.items[i].is_retired)
            continue;
        for (str rest = filter->alternatives; rest.len;) {
            const str key = str_cut(&rest, '\n');
            keyset_add(skipping->keys, key, NULL);
            skipping->longest = key.len > skipping->longest ? key.len : skipping->longest;
        }
        skipping->before[0] |= filter->before[0];
        skipping->before[1] |= filter->before[1];
    }
    keyset_seal(skipping->keys);
}

/* Whether a match cannot hold this byte before its literal, and so must start after the byte. */
static bool is_barrier(const struct skipping *skipping, unsigned char byte)
{
    return byte < 0x80 && !(skipping->before[byte / 64] >> byte % 64 & 1);
}

static void prepare(struct skipping *skipping)
{
    skipping->is_prepared = true;
    skipping->longest = 1;
    skipping->before[0] = UINT64_C(1) << '\r'; /* a CR may be the first half of a CRLF */
    skipping->before[1] = 0;
    if (has_few_keys(skipping->patterns))
        gather_keys(skipping);
    else
        skipping->openers = openers_of(skipping->patterns);
}

size_t skipping_advance(struct skipping *skipping, str text, uint64_t at)
{
    if (text.len < SHORTEST_TEXT) {
        skipping->resumes_at = at + text.len;
        return 0;
    }
    if (!skipping->is_prepared)
        prepare(skipping);
    const size_t found = skipping->keys ? keyset_find(skipping->keys, text)
                                        : openers_find(skipping->openers, text) + 1,
                 end = found ? min_size(found, text.len) : text.len;
    size_t len = end - min_size(end, skipping->longest);
    while (len && !is_barrier(skipping, (unsigned char)text.data[len - 1]))
        len--;
    /* Where skips are short, the automaton alone is faster, so skipping backs off. */
    skipping->pause = len >= (skipping->keys ? WORTHWHILE_KEY_SKIP : WORTHWHILE_OPENER_SKIP)
                          ? 0
                          : min_size(2 * skipping->pause + 16, LONGEST_PAUSE);
    skipping->resumes_at = at + end + (found ? skipping->pause : 0);
    return len;
}

void skipping_forget(struct skipping *skipping)
{
    keyset_free(skipping->keys);
    skipping->keys = NULL;
    skipping->is_prepared = false;
}
