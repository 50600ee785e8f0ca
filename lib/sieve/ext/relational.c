/* relational: RFC 5231. */
#include "sieve/compile/checker.h"
#include "sieve/run/matcher.h"

static const char *relation_fault(str name)
{
    return str_in(name, "gt ge lt le eq ne") ? NULL
                                             : "is not a relation: use gt, ge, lt, le, eq or ne";
}

static bool compare(struct matcher *matcher, str value, size_t key)
{
    const int order = comparator_order(matcher->comparator, value, matcher->keys.items[key]);
    return str_in(matcher->type_argument->string, order < 0   ? "lt le ne"
                                                  : order > 0 ? "gt ge ne"
                                                              : "eq le ge");
}

static bool may_be_negative(const struct checker *checker, const struct node *node)
{
    if (node_tag(node, "percent"))
        /* the draft gives -1 for mail that was not tested */
        return !capabilities_have_named(checker->enabled, "spamtestplus");
    if (!str_in(str_from(node->command->name), "header string"))
        return false;
    const struct str_list sources = argument_strings(node_argument(node, 0));
    for (size_t i = 0; i < sources.count; i++)
        if (str_search_nocase(sources.items[i], "score") < sources.items[i].len)
            return true;
    return false;
}

/* Whether one of the tests looks for a minus sign, the usual guard against negative scores. */
static bool tests_for_sign(const struct node *test)
{
    for (; test; test = test->next) {
        const struct argument *last = test->arguments;
        while (last && last->next)
            last = last->next;
        for (size_t i = 0; last && i < last->count; i++)
            if (str_in(argument_strings(last).items[i], "- -* *-* ^- -1"))
                return true;
        if (tests_for_sign(test->tests))
            return true;
    }
    return false;
}

static void check_value(struct checker *checker, struct node *node, const struct argument *keys)
{
    (void)keys;
    if (!checker->wants_warnings || node_comparator(node) != COMPARATOR_ASCII_NUMERIC ||
        !may_be_negative(checker, node))
        return;
    for (const struct ancestor *above = checker->ancestors; above; above = above->outer)
        if (tests_for_sign(above->node->tests))
            return;
    script_warning(
        checker->script, node_group(node, GROUP_COMPARATOR)->offset,
        "i;ascii-numeric ranks a negative score above every number; use spamtestplus, or "
        "first rule out :matches \"-*\"");
}

static const struct match_type match_value = {"value", compare, .orders = true,
                                              .check = check_value};
static const struct match_type match_count = {"count", compare, .counts = true};
static const struct parameter relation = {VALUE_STRING, "a relation such as \"ge\"", relation_fault,
                                          .is_constant = true};

static const struct tag tags[] = {
    {"value", .group = GROUP_MATCH_TYPE, .value = &relation, .match_type = &match_value},
    {"count", .group = GROUP_MATCH_TYPE, .value = &relation, .match_type = &match_count},
    {0},
};

const struct extension relational_extension = {"relational", .tags = tags};
