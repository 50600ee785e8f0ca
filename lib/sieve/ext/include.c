/* include, return and global: RFC 6609. */
#include "base/limits.h"
#include "base/names.h"
#include "base/scan.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/load.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/interpreter.h"
#include "sieve/run/run.h"
#include "sieve/run/variables.h"

#include <unistd.h>

extern const struct extension include_extension;

static struct name_list **included(struct run *run)
{
    return run_state(run, &include_extension);
}

static const char *name_fault(str name)
{
    const bool usable = name.len && name.len <= 240 && name.data[0] != '.' && !str_has(name, "/") &&
                        !str_any(name, is_control) && is_valid_utf8(name);
    return usable ? NULL
                  : "is not a script name: it must be a plain file name, without \"/\" or a "
                    "leading dot";
}

/* NAME is the file NAME.sieve, as in Dovecot, or else the file NAME. */
static const struct script *load(struct library *library, const struct node *node,
                                 struct arena *arena)
{
    const char *directory =
        node_tag(node, "global") ? library->settings->global_dir : library->settings->include_dir;
    const str name = node_argument(node, 0)->string;
    const char *usual = arena_printf(arena, "%s/%.*s.sieve", directory, STR_ARG(name)).data;
    const char *bare = arena_printf(arena, "%s/%.*s", directory, STR_ARG(name)).data;
    return library_load(library,
                        access(usual, F_OK) != 0 && access(bare, F_OK) == 0 ? bare : usual);
}

static void check_include(struct checker *checker, struct node *node)
{
    struct library *library = checker->library;
    if (library->loading > LIMIT_INCLUDE_DEPTH)
        need_everything(&library->needs, checker_place(checker), "includes nest too deeply here");
    if (!library->collects_needs || library->loading > LIMIT_INCLUDE_DEPTH)
        return;
    const struct script *script = load(library, node, &checker->script->arena);
    if (!checker->wants_warnings)
        return;
    if (script->is_missing && !node_tag(node, "optional"))
        script_warning(checker->script, node_argument(node, 0)->offset,
                       "%s does not exist, so this will fail", script->path);
    else if (script->is_being_checked && !node_tag(node, "once"))
        script_warning(checker->script, node_argument(node, 0)->offset,
                       "%s includes itself, so this will fail", script->path);
}

static bool may_enter(struct run *run, const struct script *script)
{
    size_t depth = 0;
    for (const struct frame *frame = run->frame; frame; frame = frame->outer, depth++)
        if (frame->script == script)
            return run_fail(run, "%s includes itself", script->path);
    if (depth > LIMIT_INCLUDE_DEPTH)
        return run_fail(run, "includes nest deeper than %d levels", LIMIT_INCLUDE_DEPTH);
    if (script->is_missing)
        return run_fail(run, "%s does not exist", script->path);
    if (name_list_add(included(run), run->arena, str_from(script->path)) > LIMIT_INCLUDES)
        return run_fail(run, "more than %d included scripts", LIMIT_INCLUDES);
    return true;
}

static bool has_run(struct run *run, const struct script *script)
{
    for (const struct frame *frame = run->frame; frame; frame = frame->outer)
        if (frame->script == script)
            return true;
    return name_list_has(*included(run), str_from(script->path));
}

static void run_include(struct run *run, const struct node *node)
{
    const struct script *script = load(run->library, node, &run->scratch);
    if ((script->is_missing && node_tag(node, "optional")) ||
        (node_tag(node, "once") && has_run(run, script)))
        return;
    if (may_enter(run, script))
        run_script(run, script, run->frame->part ? run->frame->part : run->frame->root);
}

static void run_return(struct run *run, const struct node *node)
{
    (void)node;
    run->flow = FLOW_RETURN;
}

static void run_global(struct run *run, const struct node *node)
{
    const struct str_list names = argument_strings(node_argument(node, 0));
    for (size_t i = 0; i < names.count; i++)
        if (!variable_declare_global(run, names.items[i]))
            run_fail(run, "\"%.*s\" is already set in this script, and cannot become global",
                     STR_ARG(names.items[i]));
}

static const struct parameter script_name = {VALUE_STRING, "a script name", name_fault,
                                             .is_constant = true};

static const struct command commands[] = {
    {"include", .parameters = {&script_name}, .check = check_include, .run = run_include},
    {"return", .ends_block = true, .run = run_return},
    {"global", .parameters = {&plain_names_parameter}, .run = run_global},
    {0},
};

static const struct tag tags[] = {
    {"personal", "include", .group = GROUP_CHOICE},
    {"global", "include", .group = GROUP_CHOICE},
    {"once", .on = "include"},
    {"optional", .on = "include"},
    {0},
};

const struct extension include_extension = {"include", .traits = TRAIT_GLOBAL_VARIABLES,
                                            .commands = commands, .tags = tags,
                                            .run_state.size = sizeof(struct name_list *)};
