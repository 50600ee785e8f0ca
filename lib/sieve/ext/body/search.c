#include "sieve/ext/body/search.h"

#include "sieve/ext/body/pass.h"

#include <string.h>

/* After this many passes over one message, a pass also takes the tests of other scopes. */
enum { CAUTIOUS_PASSES = 3 };

/* Tests of one scope are reached together, unless the script stops. */
struct scope {
    const struct node *guard; /* the command or test that decides if they are reached; or null */
    unsigned size_tests;
};

struct body_test {
    struct body_query query;
    struct body_group *group;
    struct scope scope;
    uint32_t offset;
    bool is_answered;
};

struct body_group {
    struct body_group *next;
    struct transform transform;
    enum comparator comparator;
    struct body_query *queries;

    /* The version of the message, and the part of it, for which the answers hold. */
    uint64_t revision;
    const struct part *root;
    unsigned passes;
};

static bool same_transform(const struct transform *first, const struct transform *second)
{
    return first->kind == second->kind && str_list_equal_nocase(first->types, second->types);
}

static struct scope scope_of(const struct checker *checker, const struct node *node)
{
    const struct ancestor *above = checker->ancestors;
    for (; above; node = above->node, above = above->outer) {
        const bool is_test = above->node->command && above->node->command->use == USE_TEST;
        const bool is_allof = is_test && strcmp(above->node->command->name, "allof") == 0;
        if ((!is_test || is_allof) && above->node->tests != node)
            break;
    }
    return (struct scope){above ? above->node : NULL, checker->size_tests};
}

void body_search_prepare(struct checker *checker, struct body_groups *groups, struct node *node,
                         const struct transform *transform, const struct argument *keys)
{
    if (keys->has_variables)
        return;
    struct arena *arena = &checker->script->arena;
    const enum comparator comparator = node_comparator(node);
    struct body_group *group = groups->first;
    while (group &&
           !(group->comparator == comparator && same_transform(&group->transform, transform)))
        group = group->next;
    if (!group) {
        group = NEW(arena, struct body_group);
        *group = (struct body_group){
            .next = groups->first, .transform = *transform, .comparator = comparator};
        groups->first = group;
    }
    struct body_test *test = node->prepared = NEW(arena, struct body_test);
    *test = (struct body_test){{group->queries, node_match_type(node)->syntax,
                                argument_strings(keys), .regexes = node->prepared_keys},
                               group,
                               scope_of(checker, node),
                               .offset = node->offset};
    group->queries = &test->query;
}

/*
 * Whether the pass for `goal` should also answer `test`. Substrings always join, since any number
 * of them costs the same. A pattern may be costly and guarded for that reason, so it joins only if
 * it is likely to be reached.
 */
static bool joins_pass(const struct body_test *test, const struct body_test *goal)
{
    if (test->query.syntax == KEYS_SUBSTRING)
        return true;
    return test->offset >= goal->offset && test->scope.size_tests == goal->scope.size_tests &&
           (test->scope.guard == goal->scope.guard || goal->group->passes >= CAUTIOUS_PASSES);
}

static void forget_answers(struct body_group *group, const struct run *run)
{
    for (struct body_query *query = group->queries; query; query = query->next)
        query->is_found = ((struct body_test *)query)->is_answered = false;
    group->revision = run->message->revision;
    group->root = run_root(run);
    group->passes = 0;
}

/* The first pass over a message stops as soon as its test is true; later ones read on. */
static bool answer(struct run *run, struct body_test *goal)
{
    struct body_group *group = goal->group;
    if (group->revision != run->message->revision || group->root != run_root(run))
        forget_answers(group, run);
    if (goal->is_answered)
        return goal->query.is_found;
    size_t asked = 0;
    for (struct body_query *query = group->queries; query; query = query->next) {
        const struct body_test *test = (struct body_test *)query;
        query->is_asked = !test->is_answered && joins_pass(test, goal);
        asked += query->is_asked;
    }
    body_pass(run, &group->transform, group->comparator, group->queries, &goal->query,
              !group->passes++ || asked == 1);
    for (struct body_query *query = group->queries; query; query = query->next)
        ((struct body_test *)query)->is_answered |= query->is_asked || query->is_found;
    return goal->query.is_found;
}

void body_search(struct matcher *matcher, const struct transform *transform,
                 struct body_test *prepared)
{
    struct body_query query = {NULL, matcher->type->syntax, matcher->keys, matcher->prepared_keys,
                               .is_asked = true};
    if (!prepared)
        body_pass(matcher->run, transform, matcher->comparator, &query, &query, true);
    matcher->found = prepared ? answer(matcher->run, prepared) : query.is_found;
}
