#include "sieve/matcher.h"

#include "base/limits.h"
#include "base/suggest.h"
#include "sieve/checker.h"
#include "sieve/trace.h"

static const struct {
    const char *name;
    enum extension_id extension;
} comparators[] = {
    [COMPARATOR_ASCII_CASEMAP] = {"i;ascii-casemap", EXTENSION_comparator_ascii_casemap},
    [COMPARATOR_OCTET] = {"i;octet", EXTENSION_comparator_octet},
    [COMPARATOR_ASCII_NUMERIC] = {"i;ascii-numeric", EXTENSION_comparator_ascii_numeric},
    [COMPARATOR_UNICODE_CASEMAP] = {"i;unicode-casemap", EXTENSION_comparator_unicode_casemap},
};

const struct extension comparator_ascii_casemap_extension = {.name = "comparator-i;ascii-casemap"};
const struct extension comparator_octet_extension = {.name = "comparator-i;octet"};
const struct extension comparator_ascii_numeric_extension = {.name = "comparator-i;ascii-numeric"};
const struct extension comparator_unicode_casemap_extension = {.name =
                                                                   "comparator-i;unicode-casemap"};

static void check_comparator(struct checker *checker, str name, uint32_t offset)
{
    struct suggestion near = {.unknown = name};
    for (size_t i = 0; i < COUNT_OF(comparators); i++) {
        if (str_is(name, comparators[i].name)) {
            checker_need(checker, comparators[i].extension, offset, "", name);
            return;
        }
        suggestion_consider(&near, comparators[i].name);
    }
    checker_unknown(checker, offset, "unknown comparator \"%.*s\"%s", STR_ARG(name),
                    suggestion_text(&near, "", &checker->script->arena));
}

const struct parameter comparator_parameter = {VALUE_STRING, "a comparator's name",
                                               .check = check_comparator, .is_constant = true};
const struct parameter keys_parameter = {VALUE_LIST, "the text to look for", .is_keys = true};

enum comparator node_comparator(const struct node *node)
{
    const struct argument *argument = node_group(node, GROUP_COMPARATOR);
    for (size_t i = 0; argument && i < COUNT_OF(comparators); i++)
        if (str_is(argument->string, comparators[i].name))
            return (enum comparator)i;
    return COMPARATOR_ASCII_CASEMAP;
}

const struct match_type *node_match_type(const struct node *node)
{
    const struct argument *argument = node_group(node, GROUP_MATCH_TYPE);
    return argument ? argument->tag->match_type : &match_is;
}

/* Keys always come last. */
const struct argument *node_keys(const struct node *node)
{
    const struct argument *last = node->arguments;
    while (last && last->next)
        last = last->next;
    return last && last->parameter && last->parameter->is_keys ? last : NULL;
}

bool check_matching(struct checker *checker, struct node *node)
{
    const struct argument *keys = node_keys(node);
    if (!keys)
        return true;
    const struct match_type *type = node_match_type(node);
    if (type->needs_substrings && node_comparator(node) == COMPARATOR_ASCII_NUMERIC) {
        script_error(checker->script, node_group(node, GROUP_COMPARATOR)->offset,
                     "i;ascii-numeric cannot be used with \":%s\"", type->name);
        return false;
    }
    if (type->check)
        type->check(checker, node, keys);
    return true;
}

/* Stars in runs, as in "***SPAM***", and a lone one are what spam scanners write. */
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
    if (!glob_match(matcher->comparator, matcher->keys.items[key], value,
                    matcher->sets_variables ? &captures : NULL))
        return false;
    if (matcher->sets_variables)
        match_variables_set(matcher->run, value, &captures);
    return true;
}

const struct match_type match_is = {"is", compare_is, .check = warn_of_wildcards};
const struct match_type match_contains = {"contains", compare_contains, .needs_substrings = true,
                                          .check = warn_of_wildcards};
const struct match_type match_wildcards = {"matches", compare_wildcards, .needs_substrings = true};

void matcher_begin(struct matcher *matcher, struct run *run, const struct node *node)
{
    const struct argument *type = node_group(node, GROUP_MATCH_TYPE);
    *matcher = (struct matcher){.run = run,
                                .node = node,
                                .type = type ? type->tag->match_type : &match_is,
                                .type_argument = type,
                                .comparator = node_comparator(node),
                                .keys = run_strings(run, node_keys(node)),
                                .sets_variables = run->frame->script->uses_match_variables};
    if (matcher->type->begin)
        matcher->type->begin(matcher);
}

static const char *relation_text(const struct matcher *matcher)
{
    const struct argument *type = matcher->type_argument;
    return type && type->tag->value ? arena_printf(&matcher->run->scratch, "%s %.*s",
                                                   type->tag->name, STR_ARG(type->string))
                                          .data
                                    : matcher->type->name;
}

static void compare_with_keys(struct matcher *matcher, str value)
{
    for (size_t i = 0; i < matcher->keys.count && !matcher_is_done(matcher); i++) {
        matcher->found = matcher->type->compare(matcher, value, i);
        if (matcher->run->host->trace)
            trace_comparison(matcher->run, value, relation_text(matcher), matcher->keys.items[i],
                             matcher->found);
    }
}

bool matcher_offer(struct matcher *matcher, str value)
{
    matcher->count++;
    if (!matcher->type->counts)
        compare_with_keys(matcher, value);
    return matcher_is_done(matcher);
}

bool matcher_end(struct matcher *matcher)
{
    if (matcher->type->counts)
        compare_with_keys(matcher, arena_printf(&matcher->run->scratch, "%zu", matcher->count));
    if (matcher->type->end)
        matcher->type->end(matcher);
    return matcher->found;
}

bool match_single(struct run *run, const struct node *node, str value)
{
    struct matcher matcher;
    matcher_begin(&matcher, run, node);
    if (value.data)
        matcher_offer(&matcher, value);
    return matcher_end(&matcher);
}

str counted_if_not_empty(const struct node *node, str value)
{
    return !value.len && node_match_type(node)->counts ? STR_NONE : value;
}
