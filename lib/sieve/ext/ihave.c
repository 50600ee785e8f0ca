/* ihave and error: RFC 5463. */
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/run.h"
#include "sieve/run/values.h"

/* Adds the capabilities that the test names, if all of them can be enabled. */
static bool enable(const struct node *node, struct capabilities *set, struct arena *arena)
{
    const struct str_list names = argument_strings(node_argument(node, 0));
    struct capabilities grown = *set;
    for (size_t i = 0; i < names.count; i++) {
        const struct extension *extension = find_capability(names.items[i]);
        if (!extension || extension->changes_syntax)
            return false;
        capabilities_add(&grown, extension, arena);
    }
    *set = grown;
    return true;
}

static void check_ihave(struct checker *checker, struct node *node)
{
    checker->defers_errors |= !enable(node, &checker->enabled, &checker->script->arena);
}

static bool test_ihave(struct run *run, const struct node *node)
{
    return enable(node, &run->frame->enabled, run->arena);
}

static void run_error(struct run *run, const struct node *node)
{
    const str text = str_trim(run_string(run, node_argument(node, 0)));
    run_fail(run, "%.*s", STR_ARG(text));
}

static const struct parameter capabilities = {VALUE_LIST, "a list of capabilities",
                                              .is_constant = true};

static const struct command commands[] = {
    {"ihave", USE_TEST, {&capabilities}, .check = check_ihave, .test = test_ihave},
    {"error", .parameters = {&text_parameter}, .ends_block = true, .run = run_error},
    {0},
};

const struct extension ihave_extension = {"ihave", .commands = commands};
