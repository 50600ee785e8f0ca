#include "sieve/run/interpreter.h"

#include "base/budget.h"
#include "sieve/run/actions.h"
#include "sieve/run/trace.h"

/* Makes the node current, and applies the checks that ihave has put off. False if they fail. */
static bool enter(struct run *run, const struct node *node)
{
    run->node = node;
    run->origin = 0;
    run->host->running = run_place(run);
    if (!node->guard)
        return true;
    if (node->guard->error)
        return run_fail(run, "%s", node->guard->error);
    for (const struct capability *needed = node->guard->capabilities.first; needed;
         needed = needed->next)
        if (!capabilities_have(run->frame->enabled, needed->extension))
            return run_fail(run, "this needs \"%s\", which no ihave has enabled",
                            needed->extension->name);
    return true;
}

/* Ends the node. An error that only skips the node becomes a note, and the run goes on. */
static void leave(struct run *run, const struct node *node)
{
    run->node = node;
    if (run->is_skipping) {
        run_note(run, "%s is %s: %s", node->command->name, node->command->run ? "skipped" : "false",
                 run->plan.error);
        run->plan.error = NULL;
        run->plan.error_place = (struct place){0};
        run->flow = FLOW_NEXT;
        run->is_skipping = false;
    }
    if (run->unrun_program && !run->plan.unrun_program) {
        run->plan.unrun_program = run->unrun_program;
        run->plan.unrun_place = run_place(run);
    }
    run->unrun_program = NULL;
    /* A match that ran out of processor time has stopped early, so its result is not valid. */
    if (budget_is_spent)
        run_fail(run, BUDGET_FAULT);
}

bool run_test(struct run *run, const struct node *test)
{
    if (run_failed(run) || !enter(run, test))
        return false;
    const struct arena checkpoint = run->scratch;
    const bool result = test->command->test(run, test) && !run_failed(run);
    leave(run, test);
    arena_release(&run->scratch, checkpoint);
    if (run->host->trace && !run_failed(run))
        trace_result(run, result);
    return result && !run_failed(run);
}

void run_block(struct run *run, const struct node *first)
{
    for (const struct node *node = first; node && run->flow == FLOW_NEXT && enter(run, node);
         node = node->next) {
        const struct arena checkpoint = run->scratch;
        node->command->run(run, node);
        leave(run, node);
        arena_release(&run->scratch, checkpoint);
    }
}

void run_block_isolated(struct run *run, const struct node *first)
{
    const struct run before = *run;
    struct variables variables = run->frame->variables;
    struct message *copy = NEW(run->arena, struct message);
    message_copy(copy, run->message);
    variables_copy(&run->frame->variables, &variables);
    run->message = copy;
    run_block(run, first);
    message_unload(run->message);
    message_close(copy);
    variables_free(&run->frame->variables);
    run->frame->variables = variables;
    run->message = before.message;
    run->arrival = before.arrival;
    run->implicit_keep = before.implicit_keep;
    run->plan.inbox = before.plan.inbox;
    if (!run_failed(run))
        run->flow = FLOW_NEXT;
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

void plan_keep_original(struct plan *plan, struct message *message)
{
    plan->actions = NEW(message->arena, struct action);
    *plan->actions = (struct action){
        .kind = ACTION_STORE, .message = message_original(message), .destination.kind = TO_KEEP};
    plan->state_entries = NULL;
}

/* After an error, the message goes to the inbox as the scripts before this one have left it. */
static void run_in_chain(struct run *run, const struct script *script)
{
    struct state_entry *state_entries = run->plan.state_entries;
    struct action *fallback = actions_make_keep(run), *earlier = actions_begin_script(run);
    run->flow = FLOW_NEXT;
    run_script(run, script, NULL);
    if (run_failed(run)) {
        run->plan.actions = fallback;
        run->plan.state_entries = state_entries;
        run->implicit_keep = false;
    }
    actions_end_script(run, earlier);
}

struct plan sieve_run(struct library *library, const struct script *const *scripts, size_t count,
                      const struct envelope *envelope, struct message *message)
{
    struct run run = {.library = library,
                      .host = library->host,
                      .settings = library->settings,
                      .envelope = envelope,
                      .message = message,
                      .arrival.spooled = message,
                      .arena = message->arena,
                      .implicit_keep = true};
    for (size_t i = 0; i < count && !run_failed(&run) && (i == 0 || actions_continue_chain(&run));
         i++)
        run_in_chain(&run, scripts[i]);
    actions_finish(&run);
    variables_free(&run.globals);
    keyed_data_free(&run.states);
    arena_free(&run.scratch);
    return run.plan;
}
