/* The control commands and logical tests of RFC 5228, sections 3 and 5. */
#include "base/suggest.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/providers.h"
#include "sieve/run/interpreter.h"
#include "sieve/run/run.h"

#include <string.h>

static void report_unknown_capability(struct checker *checker, str name, uint32_t offset)
{
    struct arena *arena = &checker->script->arena;
    const struct foreign_capability *foreign = find_foreign_capability(name);
    if (foreign) {
        script_error(checker->script, offset, "unknown capability \"%.*s\": it belongs to %s; %s",
                     STR_ARG(str_head(name, 80)), foreign->owner, foreign->advice);
        return;
    }
    struct suggestion near = {.unknown = name};
    for (const struct extension *const *each = all_extensions(); *each; each++)
        if ((*each)->name)
            suggestion_consider(&near, (*each)->name);
    const struct extension *owner =
        find_capability(arena_printf(arena, "comparator-%.*s", STR_ARG(name)));
    if ((owner || find_command(name, checker->enabled, &owner)) && owner->name)
        near.best = owner->name;
    script_error(checker->script, offset, "unknown capability \"%.*s\"%s",
                 STR_ARG(str_head(name, 80)), suggestion_text(&near, "", arena));
    if (near.best)
        capabilities_add(&checker->reported, find_capability(str_from(near.best)), arena);
}

static void check_require(struct checker *checker, struct node *node)
{
    if (checker->past_requires)
        script_error(checker->script, node->offset,
                     "\"require\" must come before all other commands");
    const struct str_list names = argument_strings(node->arguments);
    for (size_t i = 0; i < names.count; i++) {
        const struct extension *extension = find_capability(names.items[i]);
        if (!extension) {
            report_unknown_capability(checker, names.items[i], argument_offset(node->arguments, i));
            continue;
        }
        capabilities_add(&checker->script->required, extension, &checker->script->arena);
        capabilities_add(&checker->enabled, extension, &checker->script->arena);
        if (extension->decode_string)
            checker->decode_string = extension->decode_string;
    }
}

static void check_follows_if(struct checker *checker, struct node *node)
{
    const struct node *previous = checker->previous;
    if (!previous || (previous->command && !str_in(str_from(previous->command->name), "if elsif")))
        script_error(checker->script, node->offset, "\"%s\" must follow \"if\" or \"elsif\"",
                     node->command->name);
}

static void run_require(struct run *run, const struct node *node)
{
    (void)run;
    (void)node;
}

static void run_if(struct run *run, const struct node *node)
{
    const bool taken = run_test(run, node->tests);
    if (taken)
        run_block(run, node->block);
    run->branch_taken = taken && !run->host->explores;
}

static void run_elsif(struct run *run, const struct node *node)
{
    if (!run->branch_taken)
        run_if(run, node);
}

static void run_else(struct run *run, const struct node *node)
{
    if (!run->branch_taken)
        run_block(run, node->block);
}

static void run_stop(struct run *run, const struct node *node)
{
    (void)node;
    if (!run->host->explores)
        run->flow = FLOW_STOP;
}

static bool test_allof(struct run *run, const struct node *node)
{
    const struct node *test = node->tests;
    while (test && run_test(run, test))
        test = test->next;
    return !test;
}

static bool test_anyof(struct run *run, const struct node *node)
{
    const struct node *test = node->tests;
    while (test && !run_test(run, test))
        test = test->next;
    return test;
}

static bool test_not(struct run *run, const struct node *node)
{
    return !run_test(run, node->tests);
}

static bool test_constant(struct run *run, const struct node *node)
{
    (void)run;
    return strcmp(node->command->name, "true") == 0;
}

static const struct parameter capabilities = {VALUE_LIST, "a list of capabilities",
                                              .is_constant = true};

static const struct command commands[] = {
    {"if", .tests = ONE_TEST, .has_block = true, .run = run_if},
    {"stop", .ends_block = true, .run = run_stop},
    {"elsif", .tests = ONE_TEST, .has_block = true, .check = check_follows_if, .run = run_elsif},
    {"else", .has_block = true, .check = check_follows_if, .run = run_else},
    {"require", .parameters = {&capabilities}, .check = check_require, .run = run_require},
    {"allof", USE_TEST, .tests = TEST_LIST, .test = test_allof},
    {"anyof", USE_TEST, .tests = TEST_LIST, .test = test_anyof},
    {"not", USE_TEST, .tests = ONE_TEST, .test = test_not},
    {"true", USE_TEST, .test = test_constant},
    {"false", USE_TEST, .test = test_constant},
    {0},
};

const struct extension control_extension = {.traits = TRAIT_BUILT_IN, .commands = commands};
