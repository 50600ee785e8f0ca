#include "sieve/run/readings.h"

#include "base/scan.h"
#include "match/canonical.h"
#include "mime/shown.h"
#include "sieve/run/variables.h"

struct reading {
    str text;
    bool hides;     /* invisible characters have been taken out */
    str shown;      /* the text after that step, and before composing */
    size_t trimmed; /* how many leading blanks were trimmed from `shown` */
    bool composes;
};

bool has_one_reading(str text)
{
    return text.len > MOST_READ_BYTES || (!has_unshown(text) && is_canonical(text));
}

static bool has_decomposed_key(struct matcher *matcher)
{
    if (matcher->key_form == KEYS_UNSEEN) {
        matcher->key_form = KEYS_COMPOSED;
        for (size_t i = 0; i < matcher->keys.count; i++)
            if (!is_canonical(matcher->keys.items[i]))
                matcher->key_form = KEYS_DECOMPOSED;
    }
    return matcher->key_form == KEYS_DECOMPOSED;
}

bool needs_composed_keys(struct matcher *matcher, str text)
{
    return text.len <= MOST_READ_BYTES && scan_ascii(text) < text.len &&
           has_decomposed_key(matcher);
}

bool keys_hold_unshown(const struct matcher *matcher)
{
    for (const str *key = matcher->keys.items; key < matcher->keys.items + matcher->keys.count;
         key++)
        if (has_unshown(*key) || (matcher->type->orders && str_has(*key, "\t")) ||
            (matcher->type->syntax == KEYS_REGEX && (str_has(*key, "\\x") || str_has(*key, "\\u"))))
            return true;
    return false;
}

static str transformed(str text, void (*add)(struct buf *, str), struct arena *arena)
{
    struct buf out = {0};
    add(&out, text);
    return buf_finish(&out, arena);
}

static struct str_list composed_keys(struct matcher *matcher, struct arena *scratch)
{
    if (!has_decomposed_key(matcher))
        return matcher->keys;
    str *keys = arena_alloc(scratch, matcher->keys.count * sizeof *keys);
    for (size_t i = 0; i < matcher->keys.count; i++)
        keys[i] = transformed(matcher->keys.items[i], canonical_add, scratch);
    return (struct str_list){keys, matcher->keys.count};
}

static bool offer(struct matcher *matcher, str text, bool hides, bool composes)
{
    if (!hides && !composes)
        return matcher_offer(matcher, text);
    struct arena arena = {0}, *scratch = &arena;
    const struct str_list keys = matcher->keys;
    const str shown = hides ? transformed(text, shown_add, scratch) : text;
    str value = hides ? str_trim(shown) : text;
    const struct reading reading = {text, hides, value, (size_t)(value.data - shown.data),
                                    composes};
    if (composes) {
        value = transformed(value, canonical_add, scratch);
        matcher->keys = composed_keys(matcher, scratch);
    }
    matcher->reading = &reading;
    const bool is_done = matcher_offer(matcher, value);
    matcher->reading = NULL;
    matcher->keys = keys;
    arena_free(scratch);
    return is_done;
}

/*
 * A relation such as "ne" would hold for one of several readings, so it gets just one. A key that
 * holds a tab or an invisible character is meant for the text as it is written.
 */
bool matcher_offer_readings(struct matcher *matcher, str text, str written)
{
    if (matcher->type->counts || text.len > MOST_READ_BYTES)
        return matcher_offer(matcher, written);
    const bool hides = has_unshown(text);
    const bool composes = hides || !is_canonical(text) || needs_composed_keys(matcher, text);
    if (matcher->type->orders)
        return keys_hold_unshown(matcher) ? offer(matcher, written, false, composes)
                                          : offer(matcher, text, hides, composes);
    return offer(matcher, text, hides, false) ||
           ((hides || !str_equal(text, written)) && matcher_offer(matcher, written)) ||
           (composes && offer(matcher, text, hides, true)) ||
           (hides && keys_hold_unshown(matcher) && offer(matcher, text, false, true));
}

/*
 * Maps an offset in the reading back to the written text. A capture includes the invisible
 * characters at both of its ends.
 */
static size_t origin_of(const struct reading *reading, str value, size_t at, bool is_end)
{
    if (at == (is_end ? value.len : 0))
        return is_end ? reading->text.len : 0;
    if (reading->composes)
        at = canonical_origin(reading->shown, at);
    return reading->hides ? shown_origin(reading->text, reading->trimmed + at, is_end) : at;
}

void matcher_capture(struct matcher *matcher, str value, struct captures *captures)
{
    const struct reading *reading = matcher->reading;
    for (size_t i = 0; reading && i < captures->count; i++) {
        struct capture *capture = &captures->items[i];
        if (capture->from < capture->to || !value.len)
            *capture = (struct capture){origin_of(reading, value, capture->from, false),
                                        origin_of(reading, value, capture->to, true)};
    }
    match_variables_set(matcher->run, reading ? reading->text : value, captures, matcher->origin);
}
