#include "sieve/compile/tree.h"

#include "base/scan.h"
#include "base/suggest.h"
#include "sieve/compile/arguments.h"
#include "sieve/compile/warnings/warnings.h"

#include <string.h>

static bool serves_as(const struct command *command, enum command_use use)
{
    return command->use == use || command->use == USE_EITHER;
}

static void report_unknown(struct checker *checker, const struct node *node, enum command_use use)
{
    struct suggestion near = {.unknown = node_name(checker->script, node)};
    for (const struct extension *const *each = all_extensions(); *each; each++)
        for (const struct command *command = (*each)->commands; command && command->name; command++)
            if (serves_as(command, use))
                suggestion_consider(&near, command->name);
    checker_unknown(checker, node->offset, "unknown %s \"%.*s\"%s",
                    use == USE_TEST ? "test" : "command", STR_ARG(near.unknown),
                    suggestion_text(&near, "", &checker->script->arena));
}

static const char *shape_fault(const struct node *node, enum command_use use)
{
    const struct command *command = node->command;
    if (!serves_as(command, use))
        return use == USE_TEST ? "is a command, not a test" : "is a test, and belongs after \"if\"";
    if (node->is_broken)
        return NULL;
    if (command->has_block != node->has_block)
        return command->has_block ? "needs a block in { }" : "takes no block; end it with \";\"";
    if (command->tests == ONE_TEST && node->has_test_list)
        return "takes one test, without parentheses; combine tests with allof or anyof";
    return command->tests == TEST_LIST && !node->has_test_list ? "needs its tests in ( )" : NULL;
}

static void check_meaning(struct checker *checker, struct node *node)
{
    if (checker->wants_warnings)
        warn_of_mistakes(checker, node);
    if (node->command->check)
        node->command->check(checker, node);
}

static void check_node(struct checker *checker, struct node *node, enum command_use use)
{
    if (node->command && node->command->shares_name)
        node->command = find_command(str_from(node->command->name), checker->enabled, &node->owner);
    const struct command *command = node->command;
    checker->node = node;
    if (!command) {
        report_unknown(checker, node, use);
        return;
    }
    checker_need(checker, node->owner, node->offset, "", str_from(command->name));
    checker->library->needs.uses |= command->uses;
    const char *fault = shape_fault(node, use);
    if (fault)
        script_error(checker->script, node->offset, "\"%s\" %s", command->name, fault);
    else if (!node->is_broken && check_arguments(checker, node))
        check_meaning(checker, node);
    if (!node->tests)
        return;
    const struct ancestor self = {checker->ancestors, node};
    checker->ancestors = &self;
    for (struct node *test = node->tests; test; test = test->next)
        check_node(checker, test, USE_TEST);
    checker->ancestors = self.outer;
}

static void check_block(struct checker *checker, struct node *first)
{
    const struct node *previous = NULL;
    for (struct node *node = first; node; previous = node, node = node->next) {
        if (checker->wants_warnings && previous && previous->command &&
            previous->command->ends_block)
            script_warning(checker->script, node->offset,
                           "this never runs, because it follows \"%s\"", previous->command->name);
        if (!checker->past_requires && node->command && strcmp(node->command->name, "require") != 0)
            checker->past_requires = true;
        checker->previous = previous;
        checker->block = first;
        check_node(checker, node, USE_COMMAND);
        const struct ancestor self = {checker->ancestors, node};
        checker->ancestors = &self;
        check_block(checker, node->block);
        checker->ancestors = self.outer;
    }
}

void script_check(struct library *library, struct script *script)
{
    struct checker checker = {.library = library,
                              .script = script,
                              .has_invalid_utf8 = !is_valid_utf8(script->source),
                              .wants_warnings = library->wants_warnings};
    check_block(&checker, script->commands);
}
