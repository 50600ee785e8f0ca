/* vnd.sieve-deliver.procmail: what rc files say and Sieve cannot. See docs/procmail.md. */
#include "sieve/actions.h"
#include "sieve/checker.h"
#include "sieve/egrep.h"
#include "sieve/matcher.h"
#include "sieve/parameters.h"
#include "sieve/score.h"

/* From the first name that the message had a part in, a path can only lead down, and not hide. */
static const char *escape_fault(struct value path)
{
    if (path.trusted == WHOLLY_TRUSTED)
        return NULL;
    const str constant = str_head(path.text, path.trusted);
    size_t at = constant.len - str_after_last(constant, '/').len;
    if (!at && is_one_of(str_at(path.text, 0), "~$"))
        return "text from the message would choose its start";
    for (str rest = str_skip(path.text, at); rest.len;) {
        const str name = str_cut(&rest, '/');
        if (!name.len || str_in(name, ". ..") || (name.data[0] == '.' && at >= path.trusted))
            return "text from the message would lead it elsewhere";
        at += name.len + 1;
    }
    return NULL;
}

static struct destination destination_for(struct run *run, const struct node *node)
{
    const struct value path = run_value(run, node_argument(node, 0));
    const char *fault = !path.text.len                   ? "it is empty"
                        : str_any(path.text, is_control) ? "it holds a control character"
                                                         : escape_fault(path);
    return (struct destination){
        TO_PATH, resolve_path(&run->scratch, run->settings->home, run->directory, path.text),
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
        run->plan.inbox = path;
}

static void run_chdir(struct run *run, const struct node *node)
{
    const str path = need_path(run, node);
    if (path.data)
        run->directory = path.data;
}

static void run_export(struct run *run, const struct node *node)
{
    const struct str_list names = argument_strings(node_argument(node, 0));
    for (size_t i = 0; i < names.count; i++)
        name_list_add(&run->exported, run->arena, names.items[i]);
}

/* Of all that the block does, only its actions last. */
static void run_clone(struct run *run, const struct node *node)
{
    const struct run before = *run;
    struct variables variables = run->frame->variables;
    struct message *copy = NEW(run->arena, struct message);
    message_copy(copy, run->message);
    variables_copy(&run->frame->variables, &variables);
    run->message = copy;
    run->received = before.received == before.message ? copy : before.received;
    if (run->frame->part || run->frame->root)
        run_fail(run, "\"clone\" cannot be inside foreverypart");
    run_block(run, node->block);
    message_close(copy);
    variables_free(&run->frame->variables);
    run->frame->variables = variables;
    run->message = before.message;
    run->received = before.received;
    run->keeps = before.keeps;
    run->directory = before.directory;
    run->plan.inbox = before.plan.inbox;
    if (!run_failed(run))
        run->flow = FLOW_NEXT;
}

static bool test_egrep(struct run *run, const struct node *node)
{
    return egrep_run(run, node, &(struct egrep_search){0});
}

static void offer_raw(struct matcher *matcher, const struct argument *argument,
                      const struct field *field)
{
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
    {"filepath", .parameters = {&path}, .run = run_filepath},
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
    {"raw", .on = "size"},
    {"feed", "pipe filter", .value = &section},
    {"feed", "execute", .value = &section, .needs_tag = "pipe"},
    {"raw", "pipe filter execute", .needs_tag = "feed"},
    {"chomp", "execute", .needs_tag = "output"},
    {0},
};

const struct extension procmail_extension = {"vnd.sieve-deliver.procmail", .commands = commands,
                                             .tags = tags};
