/* regex: draft-ietf-sieve-regex-01. */
#include "base/limits.h"
#include "base/utf8.h"
#include "sieve/compile/checker.h"
#include "sieve/ext/regex/patterns.h"

static unsigned options_for(enum comparator comparator)
{
    return comparator == COMPARATOR_OCTET ? 0 : REGEX_IGNORE_CASE;
}

/* The text is folded, so letters in a pattern must be too. ASCII is left to REG_ICASE. */
static str fold_pattern(struct arena *arena, str pattern)
{
    struct buf folded = {0}, letter = {0};
    while (pattern.len) {
        uint32_t code;
        const str character = str_head(pattern, utf8_decode(pattern, &code));
        if (is_ascii(character.data[0]))
            buf_add(&folded, character);
        else
            buf_add_quoting(&folded,
                            comparator_fold(COMPARATOR_UNICODE_CASEMAP, character, &letter),
                            REGEX_SPECIALS);
        pattern = str_skip(pattern, character.len);
    }
    buf_free(&letter);
    return buf_finish(&folded, arena);
}

static void check(struct checker *checker, struct node *node, const struct argument *keys)
{
    struct patterns *patterns = patterns_check(checker, keys, options_for(node_comparator(node)));
    node->prepared_keys = node_comparator(node) == COMPARATOR_UNICODE_CASEMAP ? NULL : patterns;
}

static void begin(struct matcher *matcher)
{
    struct run *run = matcher->run;
    struct str_list keys = matcher->keys;
    if (matcher->comparator == COMPARATOR_UNICODE_CASEMAP) {
        str *folded = arena_alloc(&run->scratch, keys.count * sizeof *folded);
        for (size_t i = 0; i < keys.count; i++)
            folded[i] = fold_pattern(&run->scratch, keys.items[i]);
        keys.items = folded;
    }
    matcher->prepared_keys = matcher->node->prepared_keys
                                 ? matcher->node->prepared_keys
                                 : patterns_expand(run, keys, options_for(matcher->comparator));
}

static void end(struct matcher *matcher)
{
    if (!matcher->node->prepared_keys)
        patterns_free(matcher->prepared_keys);
}

static bool compare(struct matcher *matcher, str value, size_t key)
{
    struct regex *regex = &((struct patterns *)matcher->prepared_keys)->items[key];
    struct capture items[LIMIT_MATCH_VARIABLES];
    struct captures captures = {items, 0, COUNT_OF(items)};
    struct buf folded = {0};
    const bool folds = matcher->comparator == COMPARATOR_UNICODE_CASEMAP;
    const bool matched =
        regex_match(regex, folds ? comparator_fold(matcher->comparator, value, &folded) : value,
                    matcher->sets_variables ? &captures : NULL);
    buf_free(&folded);
    captures_unfold(&captures, matcher->comparator, value);
    if (matched && matcher->sets_variables)
        match_variables_set(matcher->run, value, &captures);
    return pattern_result(matcher->run, regex, matched);
}

static const struct match_type match_regex = {"regex",        compare,        .syntax = KEYS_REGEX,
                                              .check = check, .begin = begin, .end = end};

static void quote_regex(struct buf *out, str value)
{
    buf_add_quoting(out, value, REGEX_SPECIALS);
}

static const struct tag tags[] = {
    {"regex", .group = GROUP_MATCH_TYPE, .match_type = &match_regex},
    {"quoteregex", TAKES_MODIFIERS, GROUP_QUOTING, .modify = quote_regex},
    {0},
};

const struct extension regex_extension = {"regex", .tags = tags};
