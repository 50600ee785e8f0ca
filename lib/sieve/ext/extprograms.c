/* vnd.dovecot.pipe, vnd.dovecot.filter and vnd.dovecot.execute. */
#include "base/scan.h"
#include "base/shell.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/reference.h"
#include "sieve/run/actions.h"
#include "sieve/run/arrival.h"
#include "sieve/run/call.h"
#include "sieve/run/values.h"
#include "sieve/run/variables.h"

#include <string.h>

static const char *name_fault(str name)
{
    const bool usable = name.len && name.len <= 512 && !str_has(name, "/") &&
                        !str_any(name, is_control) && is_valid_utf8(name);
    return usable ? NULL
                  : "is not a program name: give no path, and put the program or a link to it on "
                    "program_path";
}

static const char *argument_fault(str text)
{
    return str_find(text, '\0') < text.len ? "holds a NUL, which no argument can" : NULL;
}

static str with_spaces_for_nuls(str text, struct arena *arena)
{
    char *copy = (char *)arena_copy(arena, text).data;
    for (size_t i = 0; i < text.len; i++)
        copy[i] = (char)(copy[i] ? copy[i] : ' ');
    return (str){copy, text.len};
}

static void warn_of_shell_text(struct checker *checker, const struct argument *arguments)
{
    const struct str_list words = argument_strings(arguments);
    const size_t at = shell_text_index(words);
    str text = at < words.count ? words.items[at] : STR("");
    if (reference_next(&text, &(struct reference){0}))
        script_warning(checker->script, argument_offset(arguments, at),
                       "text in a variable could run as a shell command; pass it as a further "
                       "argument and write \"$1\"");
}

static struct call_site *add_call_site(struct checker *checker, const struct node *node)
{
    struct library *library = checker->library;
    struct arena *arena = &library->needs.arena;
    const struct argument *arguments = node_argument(node, 1);
    const size_t count = arguments ? arguments->count : 0;
    str *written = arena_alloc(arena, count * sizeof *written);
    for (size_t i = 0; i < count; i++)
        written[i] = with_spaces_for_nuls(argument_strings(arguments).items[i], arena);
    struct call_site *site = NEW(arena, struct call_site);
    *site = (struct call_site){.place = checker_place(checker),
                               .name = arena_copy(arena, node_argument(node, 0)->string).data,
                               .arguments = {written, count},
                               .has_variables = arguments && arguments->has_variables};
    call_sites_add(&library->call_sites, &library->needs, site);
    return site;
}

static void check_program(struct checker *checker, struct node *node)
{
    const struct argument *name = node_argument(node, 0), *arguments = node_argument(node, 1);
    struct host *host = checker->library->host;
    node->prepared = add_call_site(checker, node);
    if (!checker->wants_warnings)
        return;
    if (!host->program_exists(host, arena_copy(&checker->script->arena, name->string).data))
        script_warning(checker->script, name->offset,
                       "there is no program of this name on program_path");
    if (arguments && arguments->has_variables && is_shell_name(name->string))
        warn_of_shell_text(checker, arguments);
}

/*
 * Prepares the start of the node's program. The result's `program` is null if it cannot be run. A
 * missing program fails the run, unless `may_be_missing`.
 */
static struct call prepare(struct run *run, const struct node *node, bool takes_message,
                           bool may_be_missing)
{
    struct program *program = NEW(run->arena, struct program);
    struct call call = {program, .takes_message = takes_message};
    program->site = node->prepared;
    program->name = run_copy(run, node_argument(node, 0)->string).data;
    program->arguments = run_copy_list(run, run_strings(run, node_argument(node, 1)));
    program->directory = run->settings->home;
    if (!run->host->program_exists(run->host, program->name)) {
        if (may_be_missing)
            run_note(run, "there is no program \"%s\" on program_path", program->name);
        else
            run_fail(run, "there is no program \"%s\" on program_path", program->name);
        return (struct call){0};
    }
    if (takes_message)
        program->input = snapshot_as_received(run->arena, message_snapshot(run->message));
    for (const struct extension *const *each = all_extensions(); *each; each++)
        if ((*each)->prepare_call)
            (*each)->prepare_call(run, node, &call);
    if (run_failed(run))
        return (struct call){0};
    return call;
}

/*
 * Stands in for a program where the host runs none, and always returns false. The test's result and
 * the output variable are recorded as depending on a program that was not run.
 */
static bool skip(struct run *run, const struct program *program, const struct argument *output,
                 bool is_test)
{
    if (run->host->skip_program)
        run->host->skip_program(run->host, program);
    if (output) {
        struct value unchanged = variable_get(run, output->string);
        unchanged.text = arena_copy(&run->scratch, unchanged.text);
        run->unrun_program = program->name;
        variable_set(run, output->string, unchanged);
    }
    run->unrun_program = is_test ? program->name : NULL;
    return false;
}

/*
 * Returns false for a program that cannot be run. Stored mail may have been delivered with another
 * program_path, so there the result also counts as unknown.
 */
static bool fail_as_missing(struct run *run, const struct node *node)
{
    if (run->host->mail_is_stored && !run_failed(run))
        run->unrun_program = run_copy(run, node_argument(node, 0)->string).data;
    return false;
}

static bool is_piped_to(const struct run *run, const char *name)
{
    for (const struct action *action = run->plan.actions; action; action = action->next)
        if (action->kind == ACTION_PIPE && strcmp(action->program->name, name) == 0)
            return true;
    return false;
}

static void run_pipe(struct run *run, const struct node *node)
{
    struct action action = {.kind = ACTION_PIPE, .may_fail = node_tag(node, "try")};
    const struct call call = prepare(run, node, true, action.may_fail);
    if (!call.program)
        return;
    if (!call.may_repeat && !run_is_in_loop(run) && is_piped_to(run, call.program->name))
        run_fail(run, "the message is already piped to \"%s\"", call.program->name);
    action.program = call.program;
    action_apply_tags(run, node, &action);
    action_add(run, &action);
    run->unrun_program = NULL; /* its arguments do not decide where the message is stored */
}

static bool filter(struct run *run, const struct node *node, bool is_test)
{
    if (run_is_in_loop(run))
        return run_fail(run, "a filter cannot replace the message inside foreverypart");
    const struct program *program = prepare(run, node, true, is_test).program;
    if (!program)
        return fail_as_missing(run, node);
    if (!run->host->filter)
        return skip(run, program, NULL, is_test);
    struct message *output;
    const struct field_digests wrapper = arrival_before_filter(run);
    const bool has_worked = run->host->filter(run->host, program, &output);
    message_load(has_worked ? output : run->message);
    if (has_worked)
        arrival_note_filter(run, output, wrapper);
    return has_worked;
}

static bool test_filter(struct run *run, const struct node *node)
{
    return filter(run, node, true);
}

static void run_filter(struct run *run, const struct node *node)
{
    filter(run, node, false);
}

/* Whether nothing from the message reaches the program, and so its output. */
static bool is_independent_of_message(struct run *run, const struct node *node,
                                      const struct call *call)
{
    for (const struct argument *argument = node->arguments; argument; argument = argument->next)
        for (size_t i = 0; argument->has_variables && i < argument->count; i++)
            if (variables_expand(run, argument_strings(argument).items[i]).trusted !=
                WHOLLY_TRUSTED)
                return false;
    return !call->takes_message && !call->sees_tainted_text;
}

static bool execute(struct run *run, const struct node *node, bool is_test)
{
    const struct argument *input = node_tag(node, "input"), *variable = node_tag(node, "output");
    const struct call call = prepare(run, node, node_tag(node, "pipe"), is_test);
    struct program *program = call.program;
    if (!program)
        return fail_as_missing(run, node);
    if (!run->host->execute)
        return skip(run, program, variable, is_test);
    if (input)
        program->input = snapshot_of_text(run->arena, run_string(run, input));
    struct buf output = {0};
    const bool succeeded =
        !run_failed(run) && run->host->execute(run->host, program, variable ? &output : NULL);
    while (call.is_backquote && str_ends(buf_str(&output), "\n"))
        output.len--;
    if (variable && (succeeded || call.is_backquote))
        variable_set(run, variable->string,
                     is_independent_of_message(run, node, &call)
                         ? (struct value){buf_str(&output), WHOLLY_TRUSTED, 0}
                         : (struct value){buf_str(&output), 0, FROM_MESSAGE});
    buf_free(&output);
    return succeeded;
}

static bool test_execute(struct run *run, const struct node *node)
{
    return execute(run, node, true);
}

static void run_execute(struct run *run, const struct node *node)
{
    execute(run, node, false);
}

static const struct parameter name = {VALUE_STRING, "a program name", name_fault,
                                      .is_constant = true};
static const struct parameter arguments = {VALUE_LIST, "a list of arguments", argument_fault,
                                           .repair = with_spaces_for_nuls, .is_optional = true};

static const struct command pipe_commands[] = {
    {"pipe", .parameters = {&name, &arguments}, .check = check_program, .run = run_pipe},
    {0},
};

static const struct tag pipe_tags[] = {
    {"try", .on = "pipe"},
    {0},
};

static const struct command filter_commands[] = {
    {"filter",
     USE_EITHER,
     {&name, &arguments},
     .check = check_program,
     .run = run_filter,
     .test = test_filter},
    {0},
};

static const struct command execute_commands[] = {
    {"execute",
     USE_EITHER,
     {&name, &arguments},
     .check = check_program,
     .run = run_execute,
     .test = test_execute},
    {0},
};

static const struct tag execute_tags[] = {
    {"input", "execute", GROUP_CHOICE, .value = &text_parameter},
    {"pipe", "execute", .group = GROUP_CHOICE},
    {"output", "execute", .value = &variable_name_parameter},
    {0},
};

static const struct extension executing = {"vnd.dovecot.execute", .commands = execute_commands,
                                           .tags = execute_tags};
static const struct extension filtering = {"vnd.dovecot.filter", .sibling = &executing,
                                           .commands = filter_commands};
const struct extension extprograms_extension = {"vnd.dovecot.pipe", .sibling = &filtering,
                                                .commands = pipe_commands, .tags = pipe_tags};
