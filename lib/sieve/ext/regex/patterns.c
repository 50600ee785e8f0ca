#include "sieve/ext/regex/patterns.h"

#include "sieve/compile/checker.h"
#include "sieve/reference.h"

static struct patterns *scan_all(struct arena *arena, struct str_list keys, unsigned options)
{
    struct patterns *patterns =
        arena_alloc(arena, sizeof *patterns + keys.count * sizeof patterns->items[0]);
    patterns->count = keys.count;
    for (size_t i = 0; i < keys.count; i++)
        regex_init(&patterns->items[i], keys.items[i], options, arena);
    return patterns;
}

void patterns_free(struct patterns *patterns)
{
    for (size_t i = 0; i < patterns->count; i++)
        regex_free(&patterns->items[i]);
}

static void release(void *patterns)
{
    patterns_free(patterns);
}

struct patterns *patterns_check(struct checker *checker, const struct argument *keys,
                                unsigned options)
{
    struct script *script = checker->script;
    struct patterns *patterns = scan_all(&script->arena, argument_strings(keys), options);
    for (size_t i = 0; i < patterns->count; i++) {
        const struct ere *ere = &patterns->items[i].ere;
        str pattern = patterns->items[i].pattern;
        if (keys->has_variables && reference_next(&pattern, &(struct reference){0}))
            continue;
        if (ere->error)
            script_error(script, argument_offset(keys, i), "bad regular expression: %s",
                         ere->error);
        else if (ere->extension && checker->wants_warnings)
            script_warning(
                script, argument_offset(keys, i),
                "\\%c works here, but is not POSIX, and other Sieve implementations may refuse it",
                ere->extension);
    }
    script_own(script, patterns, release);
    return keys->has_variables ? NULL : patterns;
}

struct patterns *patterns_expand(struct run *run, struct str_list keys, unsigned options)
{
    struct patterns *patterns = scan_all(&run->scratch, keys, options);
    for (size_t i = 0; i < keys.count; i++)
        if (patterns->items[i].ere.error)
            run_fail(run, "bad regular expression \"%.*s\": %s",
                     STR_ARG(str_head(keys.items[i], 80)), patterns->items[i].ere.error);
    return patterns;
}

bool pattern_result(struct run *run, const struct regex *regex, bool result)
{
    return regex->failure ? run_fail(run, "%s", regex->failure) : result;
}
