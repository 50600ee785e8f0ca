#include "procmail/run/session.h"

#include "deliver/rescue.h"
#include "procmail/run/ending.h"
#include "procmail/run/interpreter.h"
#include "procmail/run/mail.h"
#include "sieve/run/interpreter.h"

/* Takes the keep out of the plan, and returns it. */
static const struct action *cut_keep(struct plan *plan)
{
    for (struct action **link = &plan->actions; *link && !plan->error; link = &(*link)->next) {
        const struct action *action = *link;
        if (action->kind == ACTION_STORE && action->destination.kind == TO_KEEP) {
            *link = action->next;
            return action;
        }
    }
    return NULL;
}

/* Runs script_before, and then the rc files on the message if that script keeps it. */
static int run_all(struct rc_run *run, struct message **message)
{
    struct rc_session *session = run->session;
    struct rules *rules = session->rules;
    if (rules->before_count) {
        struct plan plan =
            rules_run_some(rules, 0, rules->before_count, session->envelope, *message);
        const struct action *keep = cut_keep(&plan);
        if (keep) {
            /* State is written only after delivery, or a retry would count as a duplicate. */
            session->state_entries = plan.state_entries;
            plan.state_entries = NULL;
        }
        const int status = session->effects->carry_out(run, &plan);
        if (!keep || status != STATUS_DELIVERED)
            return status;
        struct message *edited =
            keep->message->is_original ? *message : session->effects->flatten(run, keep->message);
        if (!edited)
            return STATUS_DEFERRED;
        *message = edited;
    }
    rc_mail_use(run, *message, rc_first_from_line(run));
    rc_run_files(run);
    return rc_end(run);
}

struct rc_session rc_session_for(const struct rc_effects *effects, struct rc_invocation *invocation,
                                 struct rules *rules, struct arena *arena)
{
    return (struct rc_session){effects, invocation,    rules->library.settings, rules->library.host,
                               rules,   .arena = arena};
}

int rc_session_run(struct rc_session *session, struct message *message)
{
    struct rc_run run;
    struct rc_variables variables;
    rc_start(&run, session, &variables, message);
    const int status = run_all(&run, &message);
    if (session->plan.error)
        plan_keep_original(&session->plan, message);
    session->plan.inbox = str_from(run.inbox);
    rc_free(&run);
    return status;
}
