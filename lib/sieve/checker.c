#include "sieve/checker.h"

#include "base/suggest.h"

#include <string.h>

static struct guard *guard_of(struct checker *checker)
{
    if (!checker->node->guard)
        checker->node->guard = NEW(&checker->script->arena, struct guard);
    return checker->node->guard;
}

void checker_unknown(struct checker *checker, uint32_t offset, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *text = arena_vprintf(&checker->script->arena, format, args).data;
    va_end(args);
    if (checker->defers)
        guard_of(checker)->error = text;
    else
        script_error(checker->script, offset, "%s", text);
}

void checker_need(struct checker *checker, enum extension_id id, uint32_t offset,
                  const char *prefix, str name)
{
    const uint64_t bit = CAPABILITY_BIT(id);
    if (checker->script->required & bit || checker->reported & bit)
        return;
    if (checker->enabled & bit) {
        guard_of(checker)->capabilities |= bit;
        return;
    }
    checker_unknown(checker, offset,
                    "\"%s%.*s\" needs this at the top of the script: require \"%s\";", prefix,
                    STR_ARG(name), extensions[id]->name);
    if (!checker->defers)
        checker->reported |= bit;
}

const struct ancestor *checker_find_ancestor(const struct ancestor *from, const char *name)
{
    while (from && !(from->node->command && strcmp(from->node->command->name, name) == 0))
        from = from->outer;
    return from;
}

static bool serves_as(const struct command *command, enum command_use use)
{
    return command->use == use || command->use == USE_EITHER;
}

static void report_unknown(struct checker *checker, const struct node *node, enum command_use use)
{
    struct suggestion near = {.unknown = node_name(checker->script, node)};
    for (size_t id = 0; id < EXTENSION_COUNT; id++)
        for (const struct command *command = extensions[id]->commands; command && command->name;
             command++)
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

static void check_node(struct checker *checker, struct node *node, enum command_use use)
{
    const struct command *command = node->command;
    checker->node = node;
    if (!command) {
        report_unknown(checker, node, use);
        return;
    }
    if (!(checker->script->required & CAPABILITY_BIT(node->owner)))
        checker_need(checker, node->owner, node->offset, "", str_from(command->name));
    const char *fault = shape_fault(node, use);
    if (fault)
        script_error(checker->script, node->offset, "\"%s\" %s", command->name, fault);
    else if (!node->is_broken && check_arguments(checker, node) && command->check)
        command->check(checker, node);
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
        check_node(checker, node, USE_COMMAND);
        const struct ancestor self = {checker->ancestors, node};
        checker->ancestors = &self;
        check_block(checker, node->block);
        checker->ancestors = self.outer;
    }
}

void script_check(struct library *library, struct script *script)
{
    script->required = CAPABILITY(control) | CAPABILITY(base) | CAPABILITY(comparator_octet) |
                       CAPABILITY(comparator_ascii_casemap);
    struct checker checker = {.library = library,
                              .script = script,
                              .enabled = script->required,
                              .wants_warnings = library->wants_warnings};
    check_block(&checker, script->commands);
}
