/* The tags that say how keys are compared (RFC 5228, section 2.7), and the comparators' names. */
#include "base/limits.h"
#include "base/suggest.h"
#include "match/wildcards.h"
#include "sieve/compile/checker.h"
#include "sieve/run/readings.h"

static void check_comparator(struct checker *checker, str name, uint32_t offset)
{
    struct arena *arena = &checker->script->arena;
    struct suggestion near = {.unknown = name};
    for (size_t i = 0; i < COMPARATOR_COUNT; i++) {
        if (str_is(name, comparator_names[i])) {
            checker_need(checker,
                         find_capability(arena_printf(arena, "comparator-%s", comparator_names[i])),
                         offset, "", name);
            return;
        }
        suggestion_consider(&near, comparator_names[i]);
    }
    checker_unknown(checker, offset, "unknown comparator \"%.*s\"%s", STR_ARG(name),
                    suggestion_text(&near, "", arena));
}

/* Runs of stars, as in "***SPAM***", and a lone star are no wildcards: scanners write them. */
static bool looks_like_wildcard(str key)
{
    return key.len > 1 && str_has(key, "*") && !str_has(key, "**") && !str_has(key, "* ");
}

static void warn_of_wildcards(struct checker *checker, struct node *node,
                              const struct argument *keys)
{
    for (size_t i = 0; checker->wants_warnings && i < keys->count; i++)
        if (looks_like_wildcard(argument_strings(keys).items[i]))
            script_warning(checker->script, argument_offset(keys, i),
                           "\"*\" is plain text under \":%s\"; wildcards need \":matches\"",
                           node_match_type(node)->name);
}

static bool compare_is(struct matcher *matcher, str value, size_t key)
{
    return comparator_equal(matcher->comparator, value, matcher->keys.items[key]);
}

static bool compare_contains(struct matcher *matcher, str value, size_t key)
{
    return comparator_contains(matcher->comparator, value, matcher->keys.items[key]);
}

static bool compare_wildcards(struct matcher *matcher, str value, size_t key)
{
    struct capture items[LIMIT_MATCH_VARIABLES];
    struct captures captures = {items, 0, COUNT_OF(items)};
    if (!wildcards_match(matcher->comparator, matcher->keys.items[key], value,
                         matcher->sets_variables ? &captures : NULL))
        return false;
    if (matcher->sets_variables)
        matcher_capture(matcher, value, &captures);
    return true;
}

static const struct match_type match_is = {"is", compare_is, .check = warn_of_wildcards};
static const struct match_type match_contains = {
    "contains", compare_contains, .syntax = KEYS_SUBSTRING, .check = warn_of_wildcards};
static const struct match_type match_wildcards = {"matches", compare_wildcards,
                                                  .syntax = KEYS_WILDCARDS};
static const struct parameter comparator = {VALUE_STRING, "a comparator's name",
                                            .check = check_comparator, .is_constant = true};

static const struct tag tags[] = {
    {"contains", .group = GROUP_MATCH_TYPE, .match_type = &match_contains},
    {"is", .group = GROUP_MATCH_TYPE, .match_type = &match_is},
    {"matches", .group = GROUP_MATCH_TYPE, .match_type = &match_wildcards},
    {"comparator", .group = GROUP_COMPARATOR, .value = &comparator},
    {0},
};

static const struct extension unicode = {.name = "comparator-i;unicode-casemap"};
static const struct extension numeric = {"comparator-i;ascii-numeric", .sibling = &unicode};
static const struct extension octet = {"comparator-i;octet", .sibling = &numeric,
                                       .traits = TRAIT_BUILT_IN};
const struct extension comparators_extension = {"comparator-i;ascii-casemap", .sibling = &octet,
                                                .traits = TRAIT_BUILT_IN, .tags = tags,
                                                .default_match_type = &match_is};
