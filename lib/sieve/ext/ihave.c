/* ihave and error: RFC 5463. */
#include "sieve/checker.h"
#include "sieve/parameters.h"
#include "sieve/run.h"

/* The capabilities that the test enables, or 0 if it fails. */
static uint64_t offered(const struct node *node)
{
    const struct str_list names = argument_strings(node_argument(node, 0));
    uint64_t set = 0;
    for (size_t i = 0; i < names.count; i++) {
        const enum extension_id id = registry_capability(names.items[i]);
        if (id == EXTENSION_COUNT || extensions[id]->changes_syntax)
            return 0;
        set |= registry_closure(id);
    }
    return set;
}

static void check_ihave(struct checker *checker, struct node *node)
{
    const uint64_t set = offered(node);
    checker->enabled |= set;
    checker->defers |= !set;
}

static bool test_ihave(struct run *run, const struct node *node)
{
    const uint64_t set = offered(node);
    run->frame->enabled |= set;
    return set;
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
