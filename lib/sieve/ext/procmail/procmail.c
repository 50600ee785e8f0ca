/* vnd.sieve-deliver.procmail: what rc files say and Sieve cannot. See docs/procmail.md. */
#include "base/io.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/ext/procmail/egrep_test.h"
#include "sieve/ext/procmail/feed.h"
#include "sieve/ext/procmail/score.h"
#include "sieve/ext/procmail/state.h"
#include "sieve/run/actions.h"
#include "sieve/run/call.h"
#include "sieve/run/interpreter.h"
#include "sieve/run/matcher.h"
#include "sieve/run/values.h"

static const char *directory(struct run *run)
{
    return procmail_state(run)->directory ? procmail_state(run)->directory : run->settings->home;
}

static struct destination destination_for(struct run *run, const struct node *node)
{
    const struct value path = run_value(run, node_argument(node, 0));
    const char *fault = !path.text.len ? "it is empty"
                        : str_any(path.text, is_control)
                            ? "it holds a control character"
                            : path_escape_fault(path.text, path.trusted);
    return (struct destination){
        TO_PATH, resolve_path(&run->scratch, run->settings->home, directory(run), path.text),
        .fault = fault};
}

static void run_filepath(struct run *run, const struct node *node)
{
    const struct destination destination = destination_for(run, node);
    if (str_equal(destination.name, STR("/dev/null")) && !destination.fault)
        action_add(run,
                   &(struct action){.kind = ACTION_DISCARD, .leaves_keep = node_tag(node, "copy")});
    else
        action_store(run, node, destination);
}

static str need_path(struct run *run, const struct node *node)
{
    const struct destination destination = destination_for(run, node);
    if (destination.fault)
        run_fail(run, "cannot use the path: %s", destination.fault);
    return destination.fault ? STR_NONE : run_keep(run, destination.name);
}

static void check_setinbox(struct checker *checker, struct node *node)
{
    const struct argument *path = node_argument(node, 0);
    const char *home = checker->library->settings->home;
    if (!checker->ancestors && !path->has_variables &&
        (str_starts(path->string, "/") || str_starts(path->string, "~/")))
        checker->script->inbox =
            resolve_path(&checker->script->arena, home, home, path->string).data;
}

static void run_setinbox(struct run *run, const struct node *node)
{
    const str path = need_path(run, node);
    if (path.data)
        actions_choose_inbox(run, path);
}

static void run_chdir(struct run *run, const struct node *node)
{
    const str path = need_path(run, node);
    if (path.data)
        procmail_state(run)->directory = path.data;
}

static void run_export(struct run *run, const struct node *node)
{
    const struct str_list names = argument_strings(node_argument(node, 0));
    for (size_t i = 0; i < names.count; i++)
        name_list_add(&procmail_state(run)->exported, run->arena, names.items[i]);
}

static void run_clone(struct run *run, const struct node *node)
{
    const char *before = procmail_state(run)->directory;
    if (run->frame->part || run->frame->root)
        run_fail(run, "\"clone\" cannot be inside foreverypart");
    run_block_apart(run, node->block);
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
        const struct value value = variable_get(run, entry->name);
        call->sees_mail_text |= value.trusted != WHOLLY_TRUSTED;
        if (value.text.data)
            items[count++] =
                arena_printf(run->arena, "%.*s=%.*s", STR_ARG(entry->name), STR_ARG(value.text));
    }
    call->program->environment = (struct str_list){items, count};
}

static void prepare_call(struct run *run, const struct node *node, struct call *call)
{
    call->program->directory = directory(run);
    call->is_backquote = node_tag(node, "chomp");
    /* In a translation, every command line is a use of the shell. */
    call->may_repeat = capabilities_have(run->frame->enabled, &procmail_extension);
    export_variables(run, call);
    if (node_tag(node, "feed"))
        feed_program(run, node, call->program);
}

static bool test_egrep(struct run *run, const struct node *node)
{
    return egrep_run(run, node, &(struct rc_search){0});
}

static void offer_raw(struct matcher *matcher, const struct argument *argument,
                      const struct header *header, const struct field *field)
{
    (void)header;
    (void)argument;
    struct buf value = {0};
    buf_add_lines(&value, field_raw(field), STR(" "));
    matcher_offer(matcher, buf_str(&value));
    buf_free(&value);
}

static const char *section_fault(str name)
{
    return str_in(name, "header body message") ? NULL
                                               : "is not \"header\", \"body\" or \"message\"";
}

static const struct parameter path = {.type = VALUE_STRING, .what = "a path"};
static const struct parameter pattern = {.type = VALUE_STRING, .what = "a pattern"};
static const struct parameter weight = {VALUE_STRING, "a weight", .fault = weight_fault};
static const struct parameter section = {VALUE_STRING, "\"header\", \"body\" or \"message\"",
                                         section_fault, .is_constant = true};

static const struct command commands[] = {
    {"filepath", .parameters = {&path}, .borrowed_tags = "copy flags", .run = run_filepath},
    {"setinbox", .parameters = {&path}, .check = check_setinbox, .run = run_setinbox},
    {"chdir", .parameters = {&path}, .run = run_chdir},
    {"export", .parameters = {&plain_names_parameter}, .run = run_export},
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
    {"into", "scored", .value = &variable_name_parameter},
    {"raw", "header", GROUP_FIELD_VIEW, .field_view = offer_raw},
    {"raw", "size", GROUP_MEASURE, .measure = run_raw_size},
    {"feed", "pipe filter", .value = &section},
    {"feed", "execute", .value = &section, .needs_tag = "pipe"},
    {"raw", "pipe filter execute", .needs_tag = "feed"},
    {"chomp", "execute", .needs_tag = "output"},
    {0},
};

const struct extension procmail_extension = {
    "vnd.sieve-deliver.procmail",
    .traits = TRAIT_BYTE_STRINGS,
    .commands = commands,
    .tags = tags,
    .run_state.size = sizeof(struct procmail_state),
    .prepare_call = prepare_call,
};
