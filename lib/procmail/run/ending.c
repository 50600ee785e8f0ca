#include "procmail/run/ending.h"

#include "deliver/deliver.h"
#include "procmail/run/actions.h"
#include "procmail/run/commands.h"
#include "procmail/run/logfile.h"
#include "procmail/run/mail.h"
#include "procmail/run/places.h"
#include "sieve/run/interpreter.h"

#include <string.h>

int rc_carry_out(struct rc_run *run, const struct plan *plan)
{
    struct rc_session *session = run->session;
    if (session->delivery) {
        const int status = (int)deliver_plan(session->delivery, plan, session->keep_folder);
        rescue_enter(PHASE_INTERPRETING);
        return status;
    }
    if (!session->plan.unrun_program) {
        session->plan.unrun_program = plan->unrun_program;
        session->plan.unrun_place = plan->unrun_place;
    }
    if (plan->error) {
        session->plan.error = plan->error;
        session->plan.error_place = plan->error_place;
    }
    for (const struct action *action = plan->actions; action && !plan->error; action = action->next)
        rc_plan(run, *action);
    return STATUS_DELIVERED;
}

/* What the rc file leaves to DEFAULT is what a script would keep: script_after and -m apply. */
static int keep(struct rc_run *run)
{
    const struct rc_session *session = run->session;
    struct rules *rules = session->rules;
    const bool is_inbox = !str_is(rc_value(run, "DEFAULT"), "/dev/null");
    if (is_inbox && (session->keep_folder || rules->before_count < rules->count)) {
        struct plan plan = rules_run_some(rules, rules->before_count, rules->count,
                                          session->envelope, run->mail.message);
        plan.inbox = str_from(run->inbox);
        rc_set(run, STR("LASTFOLDER"), rc_plain(plan.inbox));
        run->last_size = rc_mail_size(run);
        return rc_carry_out(run, &plan);
    }
    if (rc_store_in_variable(run, "DEFAULT") ||
        (!str_equal(rc_value(run, "DEFAULT"), rc_value(run, "ORGMAIL")) &&
         rc_store_in_variable(run, "ORGMAIL")))
        return STATUS_DELIVERED;
    rc_set(run, STR("LASTFOLDER"), rc_plain(STR("**Requeued**")));
    run->last_size = 0;
    if (session->delivery && !session->delivery->has_failure)
        delivery_problem(session->delivery, true,
                         "no recipe delivered, and neither DEFAULT nor ORGMAIL took the message");
    return STATUS_DEFERRED;
}

/* HOST drops the message, unless a failure that may pass has kept it from its folder. */
static int drop(struct rc_run *run)
{
    struct delivery *delivery = run->session->delivery;
    rc_set(run, STR("LASTFOLDER"), rc_plain(STR("")));
    if (!delivery)
        rc_plan(run, (struct action){.kind = ACTION_DISCARD});
    else if (run->session->has_failed_briefly && !delivery->rescue->has_stored)
        return STATUS_DEFERRED;
    else
        delivery_outcome(delivery, "discarded", STR_NONE, rc_place(run));
    return STATUS_DELIVERED;
}

static int run_trap(struct rc_run *run, int status)
{
    const struct rc_text trap = rc_variable(run, STR("TRAP"));
    const str wanted = rc_variable(run, STR("EXITCODE")).text;
    if (!trap.text.len || !run->session->delivery)
        return status;
    if (!wanted.data)
        rc_set(run, STR("EXITCODE"), rc_plain(arena_printf(run->arena, "%d", status)));
    struct rc_command command = rc_command_for_shell(run, trap);
    struct rc_log_sink output;
    command.input = rc_feed(run, SECTION_WHOLE, false);
    command.output = rc_log_sink_init(&output, run);
    const struct child_result result = rc_execute(run, &command);
    run->session->plan.error = NULL; /* the mail has its place */
    return wanted.data && !is_digit(str_at(wanted, 0)) && result.has_exited && result.status
               ? result.status
               : status;
}

int rc_end(struct rc_run *run)
{
    struct delivery *delivery = run->session->delivery;
    if (!run->is_delivered && !run->has_wrong_host)
        run->file = NULL; /* no line decides */
    int status = run->is_delivered || !rc_may_act(run) ? STATUS_DELIVERED
                 : run->has_wrong_host                 ? drop(run)
                                                       : keep(run);
    if (!rc_has_failed(run)) {
        const long wanted = rc_number(run, "EXITCODE", 0);
        status = wanted > 0 && wanted % 256 ? (int)(wanted % 256) : status;
        if (delivery && !run->clone_depth) {
            delivery->rescue->status = status;
            rescue_enter(PHASE_FINISHED);
        }
        rc_log_abstract(run);
        status = run_trap(run, status);
    }
    rc_unlock(run, run->global_lock);
    return status;
}
