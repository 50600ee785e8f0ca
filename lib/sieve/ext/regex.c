/* regex: draft-ietf-sieve-regex-01. */
#include "match/regex/regex.h"
#include "base/limits.h"
#include "sieve/compile/checker.h"
#include "sieve/reference.h"
#include "sieve/run/readings.h"

static struct regex_list *read_all(struct arena *arena, struct str_list keys,
                                   enum comparator comparator)
{
    struct regex_list *patterns =
        arena_alloc(arena, sizeof *patterns + keys.count * sizeof patterns->items[0]);
    patterns->count = keys.count;
    for (size_t i = 0; i < keys.count; i++)
        regex_init(&patterns->items[i], keys.items[i], comparator, arena);
    return patterns;
}

static void release(void *pointer)
{
    struct regex_list *patterns = pointer;
    for (size_t i = 0; i < patterns->count; i++)
        regex_free(&patterns->items[i]);
}

static void report(struct checker *checker, const struct regex *regex, uint32_t offset)
{
    if (regex->error)
        script_error(checker->script, offset, "bad regular expression: %s", regex->error);
    if (regex->error || !checker->wants_warnings)
        return;
    if (regex->extension)
        script_warning(
            checker->script, offset,
            "\\%c works here, but is not POSIX, and other Sieve implementations may refuse it",
            regex->extension);
    if (regex->plain_escape)
        script_warning(checker->script, offset,
                       "in brackets, \\%c is a backslash and the character %c", regex->plain_escape,
                       regex->plain_escape);
}

static void check(struct checker *checker, struct node *node, const struct argument *keys)
{
    struct regex_list *patterns =
        read_all(&checker->script->arena, argument_strings(keys), node_comparator(node));
    for (size_t i = 0; i < patterns->count; i++) {
        str pattern = patterns->items[i].pattern;
        if (!keys->has_variables || !reference_next(&pattern, &(struct reference){0}))
            report(checker, &patterns->items[i], argument_offset(keys, i));
    }
    script_own(checker->script, patterns, release);
    node->prepared_keys = keys->has_variables ? NULL : patterns;
}

static void begin(struct matcher *matcher)
{
    matcher->prepared_keys = matcher->node->prepared_keys;
    if (matcher->prepared_keys)
        return;
    struct regex_list *patterns =
        read_all(&matcher->run->scratch, matcher->keys, matcher->comparator);
    matcher->prepared_keys = patterns;
    for (const struct regex *regex = patterns->items; regex < patterns->items + patterns->count;
         regex++)
        if (regex->error)
            run_fail_or_skip(matcher->run, run_has_tainted_text(matcher->run),
                             "bad regular expression \"%.*s\": %s",
                             STR_ARG(str_head(regex->pattern, 80)), regex->error);
}

static void end(struct matcher *matcher)
{
    if (!matcher->node->prepared_keys)
        release(matcher->prepared_keys);
    if (chars_failure())
        run_fail(matcher->run, "%s", chars_failure());
}

static bool compare(struct matcher *matcher, str value, size_t key)
{
    struct regex_list *patterns = matcher->prepared_keys;
    struct capture items[LIMIT_MATCH_VARIABLES];
    struct captures captures = {items, 0, COUNT_OF(items)};
    const bool matched =
        regex_match(&patterns->items[key], value, matcher->sets_variables ? &captures : NULL);
    if (matched && matcher->sets_variables)
        matcher_capture(matcher, value, &captures);
    return matched;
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
