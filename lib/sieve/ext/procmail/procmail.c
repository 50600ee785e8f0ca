/* vnd.sieve-deliver.procmail: what rc files say and Sieve cannot. See docs/procmail.md. */
#include "base/limits.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/compile/paths.h"
#include "sieve/ext/procmail/egrep_test.h"
#include "sieve/ext/procmail/feed.h"
#include "sieve/ext/procmail/score.h"
#include "sieve/ext/procmail/state.h"
#include "sieve/run/actions.h"
#include "sieve/run/call.h"
#include "sieve/run/interpreter.h"
#include "sieve/run/matcher.h"
#include "sieve/run/values.h"
#include "sieve/run/variables.h"
#include "system/io.h"
#include "system/paths.h"

#include <string.h>

static const char *directory(struct run *run)
{
    return procmail_state(run)->directory ? procmail_state(run)->directory : run->settings->home;
}

/* Whether the script has come past a chdir that always runs. */
static bool *has_moved(struct checker *checker)
{
    return script_state(checker->script, &procmail_extension);
}

static const char *check_place(struct checker *checker, const struct node *node,
                               enum need_kind kind)
{
    return check_path(checker, node_argument(node, 0),
                      *has_moved(checker) ? NULL : checker->library->settings->home, kind);
}

static void check_filepath(struct checker *checker, struct node *node)
{
    check_place(checker, node, NEED_MAILBOX);
}

static void run_filepath(struct run *run, const struct node *node)
{
    struct destination destination = {.kind = TO_PATH};
    destination.name =
        run_path(run, node_argument(node, 0), directory(run), true, &destination.fault);
    if (str_equal(destination.name, STR("/dev/null")) && !destination.fault)
        action_add(run,
                   &(struct action){.kind = ACTION_DISCARD, .leaves_keep = node_tag(node, "copy")});
    else
        action_store(run, node, destination);
}

static str usable_path(struct run *run, const struct node *node)
{
    const char *fault;
    const str path = run_path(run, node_argument(node, 0), directory(run), true, &fault);
    if (fault)
        run_fail_or_skip(run, run_has_tainted_text(run), "cannot use the path: %s", fault);
    return run_failed(run) ? STR_NONE : run_copy(run, path);
}

static void check_setinbox(struct checker *checker, struct node *node)
{
    const char *path = check_place(checker, node, NEED_MAILBOX);
    if (path && !checker->ancestors)
        checker->script->inbox = path;
}

/*
 * The inbox is the last resort for all mail, so /dev/null is ignored, and text from the message
 * cannot choose a path that is not writable.
 */
static void run_setinbox(struct run *run, const struct node *node)
{
    const str path = usable_path(run, node);
    if (!path.data || str_equal(path, STR("/dev/null")))
        return;
    const int error =
        run_has_tainted_text(run) ? path_writing_error(path.data, str_ends(path, "/")) : 0;
    if (error && !error_is_temporary(error))
        run_fail_or_skip(run, true, "cannot use the path: %s", strerror(error));
    else
        actions_choose_inbox(run, path);
}

static void note_setup(struct checker *checker, const char *why)
{
    struct library *library = checker->library;
    call_sites_note_setup(&library->call_sites, &library->needs, checker_place(checker), why);
}

static void check_chdir(struct checker *checker, struct node *node)
{
    check_place(checker, node, NEED_TREE);
    note_setup(checker, "this makes programs start in a directory that deliveries write to");
    *has_moved(checker) |= !checker->ancestors;
}

static void run_chdir(struct run *run, const struct node *node)
{
    const str path = usable_path(run, node);
    if (path.data)
        procmail_state(run)->directory = path.data;
}

/* An exported variable such as LD_PRELOAD could make any program run other code. */
static void check_export(struct checker *checker, struct node *node)
{
    note_setup(checker, "this lets a variable set the environment of programs");
    if (checker->library->settings->script_paths == PATHS_HOME)
        script_error(checker->script, node->offset,
                     "\"export\" cannot be used, since script_paths is home");
}

static void run_export(struct run *run, const struct node *node)
{
    const struct str_list names = argument_strings(node_argument(node, 0));
    const struct argument *from = node_tag(node, "from");
    for (size_t i = 0; i < names.count; i++)
        name_list_add(&procmail_state(run)->exported, run->arena,
                      arena_printf(&run->scratch, "%.*s=%.*s", STR_ARG(names.items[i]),
                                   STR_ARG(from ? from->string : names.items[i])));
}

static void run_clone(struct run *run, const struct node *node)
{
    const char *before = procmail_state(run)->directory;
    if (run_is_in_loop(run))
        run_fail(run, "\"clone\" cannot be inside foreverypart");
    run_block_isolated(run, node->block);
    procmail_state(run)->directory = before;
}

static void export_variables(struct run *run, struct call *call)
{
    const struct name_list *names = procmail_state(run)->exported;
    size_t count = 0;
    for (const struct name_list *entry = names; entry; entry = entry->next)
        count++;
    str *items = arena_alloc(run->arena, count * sizeof *items);
    count = 0;
    for (const struct name_list *entry = names; entry; entry = entry->next) {
        str variable = entry->name;
        const str name = str_cut(&variable, '=');
        const struct value value = variable_get(run, variable);
        call->sees_tainted_text |= value.trusted != WHOLLY_TRUSTED;
        if (value.text.data)
            items[count++] =
                arena_printf(run->arena, "%.*s=%.*s", STR_ARG(name), STR_ARG(value.text));
    }
    call->program->environment = (struct str_list){items, count};
}

static void prepare_call(struct run *run, const struct node *node, struct call *call)
{
    call->program->directory = directory(run);
    call->is_backquote = node_tag(node, "chomp");
    /* A translated rc file pipes every command line to the shell, so one program may repeat. */
    call->may_repeat = capabilities_have(run->frame->enabled, &procmail_extension);
    export_variables(run, call);
    if (node_tag(node, "feed"))
        feed_program(run, node, call->program);
}

static bool test_egrep(struct run *run, const struct node *node)
{
    const struct argument *text = node_tag(node, "string");
    if (egrep_run(run, node, &(struct rc_search){0}))
        return true;
    /*
     * A value this long may have been cut at the limit, and the match lost with its end. The cut
     * can fall up to four bytes early, at the start of a character.
     */
    if (text && text->has_variables && run_string(run, text).len > LIMIT_VARIABLE_BYTES - 4)
        run_fail(run, "the text is too long to be searched to its end");
    return false;
}

static void offer_raw(struct matcher *matcher, const struct argument *argument,
                      const struct header *header, const struct field *field)
{
    (void)header;
    (void)argument;
    struct buf value = {0};
    buf_add_lines(&value, field_raw(field), STR(" "));
    matcher->origin = FROM_MESSAGE;
    matcher_offer(matcher, buf_str(&value));
    buf_free(&value);
}

static const char *section_fault(str name)
{
    return str_in(name, "header body message") ? NULL
                                               : "is not \"header\", \"body\" or \"message\"";
}

static const struct parameter path = {.type = VALUE_STRING, .what = "a path", .is_name = true};
static const struct parameter pattern = {.type = VALUE_STRING, .what = "a pattern"};
static const struct parameter weight = {VALUE_STRING, "a weight", .fault = weight_fault};
static const struct parameter section = {VALUE_STRING, "\"header\", \"body\" or \"message\"",
                                         section_fault, .is_constant = true};

static const struct command commands[] = {
    {"filepath", .parameters = {&path}, .borrowed_tags = "copy flags", .check = check_filepath,
     .run = run_filepath},
    {"setinbox", .parameters = {&path}, .check = check_setinbox, .run = run_setinbox},
    {"chdir", .parameters = {&path}, .check = check_chdir, .run = run_chdir},
    {"export", .parameters = {&plain_names_parameter}, .check = check_export, .run = run_export},
    {"clone", .has_block = true, .run = run_clone},
    {"egrep", USE_TEST, {&pattern}, .test = test_egrep},
    {"scored", USE_TEST, .tests = TEST_LIST, .test = test_scored},
    {"weight", USE_TEST, {&weight}, ONE_TEST, .check = check_weight, .test = test_weight},
    {0},
};

static const struct tag tags[] = {
    {"header", "egrep", .group = GROUP_CHOICE},
    {"body", "egrep", .group = GROUP_CHOICE},
    {"message", "egrep", .group = GROUP_CHOICE},
    {"string", "egrep", GROUP_CHOICE, .value = &text_parameter},
    {"case", .on = "egrep"},
    {"extract", "egrep", .value = &variable_name_parameter},
    {"from", "export", .value = &variable_name_parameter},
    {"into", "scored", .value = &variable_name_parameter},
    {"raw", "header", GROUP_FIELD_VIEW, .field_view = offer_raw},
    {"raw", "size", GROUP_MEASURE, .measure = run_raw_size},
    {"feed", "pipe filter", .value = &section},
    {"feed", "execute", .value = &section, .needs_tag = "pipe"},
    {"raw", "pipe filter execute", .needs_tag = "feed"},
    {"whole", "pipe execute", .needs_tag = "feed"},
    {"chomp", "execute", .needs_tag = "output"},
    {0},
};

const struct extension procmail_extension = {
    "vnd.sieve-deliver.procmail",
    .traits = TRAIT_BYTE_STRINGS,
    .commands = commands,
    .tags = tags,
    .run_state.size = sizeof(struct procmail_state),
    .script_state.size = sizeof(bool),
    .prepare_call = prepare_call,
};
