#include "procmail/run/session.h"

#include "base/limits.h"
#include "procmail/run/assignments.h"
#include "procmail/run/ending.h"
#include "procmail/run/files.h"
#include "procmail/run/foresight.h"
#include "procmail/run/interpreter.h"
#include "procmail/run/logfile.h"
#include "procmail/run/mail.h"
#include "procmail/run/places.h"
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

/* The rc files get what script_before keeps. */
static int run_all(struct rc_run *run, struct message *message)
{
    struct rules *rules = run->session->rules;
    const struct mark *marks =
        NULL; /* a message that is deferred must not be a duplicate next time */
    rc_set_defaults(run);
    if (rules->before_count) {
        struct plan plan =
            rules_run_some(rules, 0, rules->before_count, run->session->envelope, message);
        const struct action *keep = cut_keep(&plan);
        if (keep) {
            marks = plan.marks;
            plan.marks = NULL;
        }
        const int status = rc_carry_out(run, &plan);
        if (!keep || status != STATUS_DELIVERED)
            return status;
        if (!keep->message->is_original && !(message = rc_mail_flatten(run, keep->message)))
            return STATUS_DEFERRED;
    }
    rc_mail_use(run, message, rc_first_from_line(run));
    const int status = rc_interpret(run);
    struct delivery *delivery = run->session->delivery;
    for (; marks && delivery && status == STATUS_DELIVERED && !rc_has_failed(run);
         marks = marks->next)
        state_record(&delivery->state, marks);
    return status;
}

static struct rc_session session_for(struct rc_invocation *invocation, struct rules *rules,
                                     struct arena *arena)
{
    return (struct rc_session){.invocation = invocation,
                               .settings = rules->library.settings,
                               .host = rules->library.host,
                               .rules = rules,
                               .arena = arena};
}

static struct plan final_plan(const struct rc_run *run, struct message *message)
{
    struct plan plan = run->session->plan;
    if (plan.error)
        plan_keep_original(&plan, message);
    plan.inbox = str_from(run->inbox);
    return plan;
}

static void foresee(struct rc_invocation *invocation, struct rules *rules)
{
    struct rc_session session = session_for(invocation, rules, &invocation->arena);
    session.host = &(struct host){0};
    rc_foresee(rc_start(&session), &rules->library.needs);
}

static int deliver_by_rc(struct delivery *delivery, const struct request *request)
{
    struct rc_session session = session_for(request->rules.rc, &delivery->rules, &delivery->arena);
    session.delivery = delivery;
    session.envelope = &delivery->envelope;
    session.keep_folder = request->keep_folder;
    struct rc_run run = rc_start(&session);
    const int status = run_all(&run, &delivery->spool.message);
    if (!session.plan.error)
        return status;
    const struct plan plan = final_plan(&run, &delivery->spool.message);
    return (int)deliver_plan(delivery, &plan, NULL);
}

const struct method rc_method = {foresee, deliver_by_rc};

struct plan rehearse_rules(const struct request *request, struct rules *rules,
                           const struct envelope *envelope, struct message *message)
{
    if (!request->rules.rc)
        return rules_run(rules, envelope, message);
    struct rc_session session = session_for(request->rules.rc, rules, message->arena);
    session.envelope = envelope;
    session.keep_folder = request->keep_folder;
    struct rc_run run = rc_start(&session);
    const int status = run_all(&run, message);
    if (status != STATUS_DELIVERED && !session.plan.actions)
        rc_fail(&run, "neither DEFAULT nor ORGMAIL can take the message");
    /* With EXITCODE, a message that is not stored goes back to the mail server. */
    for (struct action *action = session.plan.actions; action; action = action->next) {
        if (action->kind == ACTION_DISCARD && status != STATUS_DELIVERED) {
            action->kind = ACTION_REJECT;
            action->reason = arena_printf(message->arena, "exit status %d", status);
        }
    }
    return final_plan(&run, message);
}

static void survey_items(struct rc_run *run, const struct rc_file *file, const struct item *items,
                         unsigned depth, bool is_certain);

/* Only what holds for all mail is assigned. A file is looked into wherever its name is known. */
static void survey_assignment(struct rc_run *run, const struct item *item, unsigned depth,
                              bool is_certain)
{
    if (str_has(item->text, "`") ||
        (!is_certain && !is_name_among(item->name, "INCLUDERC SWITCHRC")))
        return;
    struct rc_frame frame = {.is_file = true};
    run->frame = &frame;
    rc_run_assignment(run, item);
    const struct rc_frame *entered = run->frame;
    run->frame = NULL;
    if (entered != &frame && depth < LIMIT_INCLUDE_DEPTH && run->session->includes < LIMIT_INCLUDES)
        survey_items(run, entered->file, entered->next, depth + 1, is_certain);
}

static void survey_recipe(struct rc_run *run, const struct item *recipe, bool is_certain)
{
    const str skipped = recipe_head_read(recipe->head).skipped;
    if (skipped.len && is_literal_text(recipe->head))
        rc_complain(run, "procmail skips the flags", skipped);
    run->line = recipe->action_line;
    str action = recipe->text;
    if (!is_certain || !action.len || !is_literal_text(action) || is_one_of(action.data[0], "|!") ||
        captured_name(action).len)
        return;
    const char *path = rc_path(run, rc_plain(str_cut_word(&action)));
    if (path && !rc_has_parent(run, path))
        rc_complain(run, "there is no directory for the folder", recipe->text);
}

static void survey_items(struct rc_run *run, const struct rc_file *file, const struct item *items,
                         unsigned depth, bool is_certain)
{
    for (const struct item *item = items; item && !rc_has_failed(run); item = item->next) {
        run->file = file;
        run->line = item->line;
        if (item->kind == ITEM_ASSIGNMENT)
            survey_assignment(run, item, depth, is_certain);
        else if (item->kind == ITEM_RECIPE)
            survey_recipe(run, item, is_certain);
        else if (item->kind == ITEM_SKIPPED)
            rc_complain(run, "procmail skips", item->text);
        else if (item->kind == ITEM_MISREAD)
            rc_complain(run, item->text.data, STR_NONE);
        else if (item->kind == ITEM_FAULT)
            rc_fail(run, "%s", item->text.data);
        survey_items(run, file, item->block, depth, false);
    }
}

struct plan rc_survey(struct rc_invocation *invocation, struct rules *rules)
{
    struct rc_session session = session_for(invocation, rules, &invocation->arena);
    struct rc_run run = rc_start(&session);
    rc_set_defaults(&run);
    const struct rc_file *file = rc_file_load(invocation, rc_file_path(&run, 0));
    if (rc_file_enter(&run, file, NULL))
        survey_items(&run, file, file->items, 0, true);
    rules->inbox = run.inbox;
    return session.plan;
}
