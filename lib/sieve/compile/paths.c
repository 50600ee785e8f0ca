#include "sieve/compile/paths.h"

#include "sieve/reference.h"

/*
 * Whether a variable could put ".." into a path. Text from a message that does so is refused at run
 * time, but the script's own strings and global variables are not.
 */
static bool variables_may_climb(const struct checker *checker)
{
    const str source = checker->script->source;
    return str_has(source, "../") || str_has(source, "/..") || str_has(source, "\"..\"") ||
           checker->script->required.traits & TRAIT_GLOBAL_VARIABLES;
}

void check_folder(struct checker *checker, const struct argument *argument)
{
    need_folder(&checker->library->needs, argument->has_variables ? STR_NONE : argument->string);
}

const char *check_path(struct checker *checker, const struct argument *argument, const char *base,
                       enum need_kind kind)
{
    const struct settings *settings = checker->library->settings;
    struct needs *needs = &checker->library->needs;
    struct reference first = {.before = argument->string};
    const bool is_whole = !argument->has_variables;
    if (!is_whole)
        reference_next(&(str){argument->string.data, argument->string.len}, &first);
    const bool is_relative = path_is_relative(first.before);
    if ((is_relative && path_has_dotdot(first.before)) ||
        (!is_whole &&
         (str_in(first.before, "~ $HOME") || !first.before.len || variables_may_climb(checker))))
        need_everything(needs, checker_place(checker), UNPREDICTABLE_PATH);
    if (is_relative && !base)
        return NULL;
    const str path = resolve_path(&checker->script->arena, settings->home, base, first.before);
    if (is_whole && settings_forbid(settings, path.data)) {
        /* A relative path gets only a warning, since another script may change the directory. */
        (is_relative ? script_warning : script_error)(checker->script, argument->offset,
                                                      "cannot use the path: " FORBIDDEN_PATH);
        return NULL;
    }
    need_path(needs, kind, checker_place(checker), path, is_whole);
    return is_whole && !is_relative ? path.data : NULL;
}
