#include "sieve/compile/checker.h"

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
    if (checker->defers_errors)
        guard_of(checker)->error = text;
    else
        script_error(checker->script, offset, "%s", text);
}

void checker_need(struct checker *checker, const struct extension *extension, uint32_t offset,
                  const char *prefix, str name)
{
    struct arena *arena = &checker->script->arena;
    if (capabilities_have(checker->script->required, extension) ||
        capabilities_have(checker->reported, extension))
        return;
    if (capabilities_have(checker->enabled, extension)) {
        capabilities_add(&guard_of(checker)->capabilities, extension, arena);
        return;
    }
    checker_unknown(checker, offset,
                    "\"%s%.*s\" needs this at the top of the script: require \"%s\";", prefix,
                    STR_ARG(name), extension->name);
    if (!checker->defers_errors)
        capabilities_add(&checker->reported, extension, arena);
}

const struct ancestor *checker_find_ancestor(const struct ancestor *from, const char *name)
{
    while (from && !(from->node->command && strcmp(from->node->command->name, name) == 0))
        from = from->outer;
    return from;
}
