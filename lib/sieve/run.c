#include "sieve/run.h"

#include "mail/index.h"
#include "sieve/actions.h"
#include "sieve/registry.h"
#include "sieve/trace.h"

bool run_fail(struct run *run, const char *format, ...)
{
    if (run_failed(run))
        return false;
    va_list args;
    va_start(args, format);
    run->plan.error = arena_vprintf(run->arena, format, args).data;
    va_end(args);
    run->plan.error_place = run_place(run);
    run->flow = FLOW_ERROR;
    return false;
}

void run_note(struct run *run, const char *format, ...)
{
    if (!run->host->note)
        return;
    va_list args;
    va_start(args, format);
    run->host->note(run->host, run_place(run), arena_vprintf(&run->scratch, format, args));
    va_end(args);
}

enum sighting run_seen(struct run *run, const struct mark *mark)
{
    return run->host->seen ? run->host->seen(run->host, mark) : NOT_SEEN;
}

static str expand_item(struct run *run, const struct argument *argument, str item)
{
    const str value = variables_expand(run, item).text;
    const char *fault = argument->parameter->fault ? argument->parameter->fault(value) : NULL;
    if (fault)
        run_fail(run, "\"%.*s\" %s", STR_ARG(str_head(value, 80)), fault);
    return value;
}

str run_string(struct run *run, const struct argument *argument)
{
    if (!argument)
        return STR_NONE;
    return argument->has_variables ? expand_item(run, argument, argument->string)
                                   : argument->string;
}

struct str_list run_strings(struct run *run, const struct argument *argument)
{
    if (!argument)
        return (struct str_list){NULL, 0};
    const struct str_list written = argument_strings(argument);
    if (!argument->has_variables)
        return written;
    str *items = arena_alloc(&run->scratch, written.count * sizeof *items);
    for (size_t i = 0; i < written.count; i++)
        items[i] = expand_item(run, argument, written.items[i]);
    return (struct str_list){items, written.count};
}

struct value run_value(struct run *run, const struct argument *argument)
{
    return argument->has_variables ? variables_expand(run, argument->string)
                                   : (struct value){argument->string, WHOLLY_TRUSTED};
}

str run_keep(struct run *run, str text)
{
    return text.data ? arena_copy(run->arena, text) : text;
}

struct str_list run_keep_list(struct run *run, struct str_list list)
{
    str *items = arena_alloc(run->arena, list.count * sizeof *items);
    for (size_t i = 0; i < list.count; i++)
        items[i] = run_keep(run, list.items[i]);
    return (struct str_list){items, list.count};
}

struct part *run_root(const struct run *run)
{
    return run->frame->root ? run->frame->root : run->message->root;
}

struct part *run_part(const struct run *run)
{
    return run->frame->part ? run->frame->part : run_root(run);
}

struct header *run_header(struct run *run, const struct part *part)
{
    if (run->message->header_fault)
        run_fail(run, "%s", run->message->header_fault);
    return message_header(run->message, part);
}

bool run_index(struct run *run)
{
    return message_index(run->message) || run_fail(run, "%s", run->message->structure_fault);
}

static bool enter(struct run *run, const struct node *node)
{
    run->node = node;
    if (!node->guard)
        return true;
    if (node->guard->error)
        return run_fail(run, "%s", node->guard->error);
    const uint64_t missing = node->guard->capabilities & ~run->frame->enabled;
    return !missing || run_fail(run, "this needs \"%s\", which no ihave has enabled",
                                extensions[__builtin_ctzll(missing)]->name);
}

bool run_test(struct run *run, const struct node *test)
{
    if (run_failed(run) || !enter(run, test))
        return false;
    const struct arena mark = run->scratch;
    const bool result = test->command->test(run, test) && !run_failed(run);
    arena_release(&run->scratch, mark);
    run->node = test;
    if (run->host->trace && !run_failed(run))
        trace_result(run, result);
    return result;
}

void run_block(struct run *run, const struct node *first)
{
    for (const struct node *node = first; node && run->flow == FLOW_NEXT && enter(run, node);
         node = node->next) {
        const struct arena mark = run->scratch;
        node->command->run(run, node);
        arena_release(&run->scratch, mark);
    }
}

void run_script(struct run *run, const struct script *script, struct part *root)
{
    if (script->has_errors) {
        const struct diagnostic *first = script->diagnostics;
        while (!first->is_error)
            first = first->next;
        run->plan.error = first->text;
        run->plan.error_place = (struct place){script, first->offset};
        run->flow = FLOW_ERROR;
        return;
    }
    struct frame frame = {
        .outer = run->frame, .script = script, .enabled = script->required, .root = root};
    run->frame = &frame;
    run_block(run, script->commands);
    run->frame = frame.outer;
    variables_free(&frame.variables);
    match_variables_free(&frame.matched);
    if (run->flow == FLOW_RETURN)
        run->flow = FLOW_NEXT;
}

struct plan plan_for_error(struct message *message, struct place place, const char *error)
{
    struct action *keep = NEW(message->arena, struct action);
    *keep = (struct action){
        .kind = ACTION_STORE, .message = message_original(message), .destination.kind = TO_KEEP};
    return (struct plan){.actions = keep, .error = error, .error_place = place};
}

struct plan sieve_run(struct library *library, const struct script *const *scripts, size_t count,
                      const struct envelope *envelope, struct message *message)
{
    struct run run = {.library = library,
                      .host = library->host,
                      .settings = library->settings,
                      .envelope = envelope,
                      .received = message,
                      .message = message,
                      .arena = message->arena,
                      .keeps = true,
                      .directory = library->settings->home};
    buf_add(&run.flags, run.host->stored_flags);
    for (size_t i = 0; i < count && !run_failed(&run) && (i == 0 || actions_pass_on(&run)); i++) {
        run.flow = FLOW_NEXT;
        run_script(&run, scripts[i], NULL);
    }
    if (run_failed(&run)) {
        const str inbox = run.plan.inbox;
        run.plan = plan_for_error(message, run.plan.error_place, run.plan.error);
        run.plan.inbox = inbox;
    } else {
        actions_finish(&run);
    }
    variables_free(&run.globals);
    buf_free(&run.flags);
    arena_free(&run.scratch);
    return run.plan;
}
