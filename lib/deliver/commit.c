#include "deliver/commit.h"

#include "deliver/notices.h"
#include "deliver/programs.h"
#include "deliver/sandbox/sandbox.h"
#include "deliver/saving.h"
#include "deliver/storing.h"
#include "mail/mailbox.h"

#include <unistd.h>

struct progress {
    bool has_sent;
    bool needs_keep; /* an action has failed, so the message must also go to the inbox */
    bool failed_permanently;
};

static const struct action *find_action(const struct plan *plan, enum action_kind kind)
{
    const struct action *action = plan->actions;
    while (action && action->kind != kind)
        action = action->next;
    return action;
}

/*
 * Whether an action other than a pipe :try cancels the implicit keep. A failed pipe :try counts as
 * never given, so without such an action the implicit keep comes back.
 */
static bool another_cancels_keep(const struct plan *plan)
{
    for (const struct action *action = plan->actions; action; action = action->next)
        if (!action->leaves_keep && !action->may_fail)
            return true;
    return false;
}

static void note_failure(struct progress *progress, struct child_result result)
{
    progress->needs_keep = true;
    progress->failed_permanently |= !result.is_temporary;
}

static void redirect_or_pipe(struct delivery *delivery, const struct plan *plan,
                             const struct action *action, struct progress *progress)
{
    const bool is_pipe = action->kind == ACTION_PIPE;
    const str object = is_pipe ? str_from(action->program->name) : action->recipients.items[0];
    const struct child_result result =
        is_pipe ? program_run(delivery, action->program, NULL)
                : send_mail(delivery, action->sender, action->recipients, action->message);
    if (!result.fault) {
        progress->has_sent = delivery->rescue->has_stored = true;
        delivery_outcome(delivery, is_pipe ? "piped to" : "redirected to", object, action->place);
        return;
    }
    delivery_problem(delivery, !action->may_fail, "cannot %s to %.*s: %s",
                     action_name(action->kind), STR_ARG(object), result.fault);
    if (!action->may_fail || (!action->leaves_keep && !another_cancels_keep(plan)))
        note_failure(progress, result);
}

/* Sends a vacation reply or a notification, and stores its :fcc copy. */
static void send_generated(struct delivery *delivery, const struct action *action,
                           struct progress *progress)
{
    const struct child_result result =
        send_mail(delivery, action->sender, action->recipients, action->message);
    if (result.fault) {
        delivery_problem(delivery, true, "cannot send the %s mail: %s", action_name(action->kind),
                         result.fault);
        if (!delivery->rescue->has_stored)
            note_failure(progress, result);
        return;
    }
    progress->has_sent = true;
    if (action->entry)
        state_record(&delivery->state, action->entry);
    delivery_outcome(delivery, action->kind == ACTION_VACATION ? "vacation reply to" : "notified",
                     action->recipients.items[0], action->place);
    const struct target *copy =
        action->destination.kind == TO_NOWHERE ? NULL : target_for(&delivery->router, action);
    if (copy && copy->fallback_reason)
        delivery_problem(delivery, false, "%s", copy->fallback_reason);
    if (copy)
        store_extra(delivery, copy);
}

/* A reason that is not ASCII is mailed (RFC 5429, section 2.2), if the message has a sender. */
static bool is_rejected_by_mail(const struct delivery *delivery, const struct action *action)
{
    return delivery->settings->reject == REJECT_BY_MAIL ||
           (action->wants_mail && is_addr_spec(delivery->envelope.sender));
}

static void reject_by_mail(struct delivery *delivery, const struct action *action,
                           struct progress *progress)
{
    const struct envelope *envelope = &delivery->envelope;
    if (!is_addr_spec(envelope->sender)) {
        delivery_problem(delivery, false, "there is no sender to tell of the rejection");
        return;
    }
    const struct snapshot *notice =
        rejection_notice(envelope, &delivery->spool.message, action->reason);
    const struct child_result result =
        send_mail(delivery, STR(""), (struct str_list){&envelope->sender, 1}, notice);
    progress->has_sent |= !result.fault;
    if (result.fault) {
        delivery_problem(delivery, true, "cannot send the rejection: %s", result.fault);
        note_failure(progress, result);
    }
}

/* A temporary failure defers the message only if nothing has been stored or sent yet. */
static bool must_defer(const struct delivery *delivery, const struct progress *progress)
{
    return progress->needs_keep && !progress->failed_permanently && !progress->has_sent &&
           !delivery->rescue->has_stored;
}

static void send_all(struct delivery *delivery, const struct plan *plan, struct progress *progress)
{
    for (const struct action *action = plan->actions; action; action = action->next) {
        if (action->kind == ACTION_REDIRECT || action->kind == ACTION_PIPE)
            redirect_or_pipe(delivery, plan, action, progress);
        else if (action->kind == ACTION_REJECT && is_rejected_by_mail(delivery, action))
            reject_by_mail(delivery, action, progress);
        if (action->kind == ACTION_REJECT || action->kind == ACTION_DISCARD)
            delivery_outcome(delivery, action->kind == ACTION_REJECT ? "rejected" : "discarded",
                             action->reason, action->place);
    }
    /* No reply or notification is sent for a message that will be deferred and come again. */
    for (const struct action *action = plan->actions; action && !must_defer(delivery, progress);
         action = action->next)
        if (action->kind == ACTION_VACATION || action->kind == ACTION_NOTIFY)
            send_generated(delivery, action, progress);
}

static bool store_in_inbox(struct delivery *delivery, enum action_kind kind,
                           const struct snapshot *message)
{
    struct action *action = NEW(&delivery->arena, struct action);
    *action = (struct action){.kind = kind, .message = message};
    return store_extra(delivery, inbox_target(&delivery->router, action));
}

static void store_error_notice(struct delivery *delivery, const struct plan *plan)
{
    const struct state_entry entry = error_notice_entry(plan);
    if (delivery->settings->error_notice && state_seen(&delivery->state, &entry) == NOT_SEEN &&
        store_in_inbox(delivery, ACTION_NOTIFY,
                       error_notice(&delivery->envelope, &delivery->spool.message, plan)))
        state_record(&delivery->state, &entry);
}

static bool sends_anything(const struct plan *plan)
{
    for (const struct action *action = plan->actions; action; action = action->next)
        if (action->kind != ACTION_STORE && action->kind != ACTION_DISCARD)
            return true;
    return false;
}

/*
 * An :fcc copy is stored after its mail has gone out, which is too late to defer the message. So
 * the sandbox is asked about those folders before anything is done.
 */
static bool sandbox_refuses_a_copy(struct delivery *delivery, const struct plan *plan)
{
    bool refuses = false;
    for (const struct action *action = plan->actions; action; action = action->next)
        if (action->kind != ACTION_STORE && action->destination.kind == TO_FOLDER)
            refuses |=
                sandbox_refuses(delivery, target_for(&delivery->router, action)->folder.path);
    return refuses;
}

/* Notes every other path of the plan that the sandbox would refuse, so that one retry is enough. */
static void note_other_refusals(struct delivery *delivery, const struct plan *plan)
{
    char directory[PATH_MAX];
    for (const struct action *action = plan->actions; action; action = action->next) {
        if (action->kind == ACTION_STORE) {
            sandbox_refuses(delivery, target_for(&delivery->router, action)->folder.path);
        } else if (action->kind == ACTION_SAVE && action->file_path.len < PATH_MAX) {
            path_parent(directory, action->file_path.data);
            sandbox_refuses(delivery, directory);
        }
    }
}

/* Saves, stores and sends what the plan asks for. Returns false if the mail must be deferred. */
static bool carry_out(struct delivery *delivery, const struct plan *plan, struct progress *progress)
{
    const int error = save_parts(delivery, plan);
    progress->needs_keep = progress->failed_permanently = error;
    if ((error && error_is_temporary(error)) ||
        !store_all(delivery, plan_targets(&delivery->router, plan)))
        return false;
    delivery->rescue->is_settling = true;
    rescue_enter(sends_anything(plan) ? PHASE_SENDING : PHASE_FINISHED);
    storing_settle(delivery, true);
    delivery->rescue->is_settling = false;
    send_all(delivery, plan, progress);
    if (must_defer(delivery, progress))
        return false;
    if (!progress->needs_keep || delivery->rescue->inbox_has_copy)
        return true;
    if (store_in_inbox(delivery, ACTION_STORE, message_original(&delivery->spool.message)))
        delivery_outcome(delivery, "stored in", STR("INBOX"), (struct place){0});
    /* With no copy anywhere, a second attempt is better than a lost message. */
    return delivery->stored;
}

enum exit_status commit(struct delivery *delivery, const struct plan *plan)
{
    struct progress progress = {0};
    if (plan->error)
        delivery_problem(delivery, true, "%s", error_headline(plan, &delivery->arena).data);
    delivery->rescue->status = STATUS_DELIVERED;
    if (sandbox_refuses_a_copy(delivery, plan) || !carry_out(delivery, plan, &progress)) {
        if (delivery->was_refused)
            note_other_refusals(delivery, plan);
        return STATUS_DEFERRED;
    }
    const struct action *rejection = find_action(plan, ACTION_REJECT);
    if (rejection && !is_rejected_by_mail(delivery, rejection) && !progress.needs_keep) {
        (void)write_all(STDOUT_FILENO,
                        /* a failed write is ignored: the exit status still rejects the message */
                        rejection_line(rejection->reason, &delivery->arena));
        return STATUS_REJECTED;
    }
    rescue_enter(PHASE_FINISHED);
    for (const struct state_entry *entry = plan->state_entries; entry; entry = entry->next)
        state_record(&delivery->state, entry);
    if (plan->error)
        store_error_notice(delivery, plan);
    return STATUS_DELIVERED;
}
