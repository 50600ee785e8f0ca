#include "sieve/run/actions.h"

#include "base/limits.h"
#include "mail/address.h"
#include "sieve/vocabulary.h"

const char *action_name(enum action_kind kind)
{
    static const char *const names[] = {"store",  "discard",  "redirect", "pipe",
                                        "reject", "vacation", "notify",   "savepart"};
    return names[kind];
}

void action_apply_tags(struct run *run, const struct node *node, struct action *action)
{
    for (const struct argument *argument = node->arguments; argument && argument->tag;
         argument = argument->next)
        if (argument->tag->apply)
            argument->tag->apply(run, argument, action);
}

size_t action_count(const struct run *run, enum action_kind kind)
{
    size_t count = 0;
    for (const struct action *action = run->plan.actions; action; action = action->next)
        count += action->kind == kind;
    return count;
}

void action_note_asked(struct run *run, enum action_kind kind)
{
    run->kinds_asked |= 1U << kind;
}

bool action_was_asked(const struct run *run, enum action_kind kind)
{
    return run->kinds_asked >> kind & 1;
}

void actions_choose_inbox(struct run *run, str path)
{
    run->plan.inbox = run_keep(run, path);
}

static bool excludes(const struct action *first, const struct action *second)
{
    return first->kind == ACTION_REJECT && second->kind != ACTION_DISCARD &&
           second->kind != ACTION_NOTIFY;
}

static bool repeats(const struct action *earlier, const struct action *action)
{
    if (earlier->kind != action->kind)
        return false;
    if (action->kind == ACTION_STORE)
        return earlier->destination.kind == action->destination.kind &&
               str_equal(earlier->destination.name, action->destination.name);
    return action->kind == ACTION_DISCARD ||
           (action->recipients.count &&
            str_list_equal_nocase(earlier->recipients, action->recipients));
}

/* The first action's message stands, and the last one's flags (RFC 5232, section 3). */
static void merge(struct run *run, struct action *earlier, const struct action *action)
{
    earlier->leaves_keep &= action->leaves_keep;
    if (action->kind != ACTION_STORE)
        return;
    earlier->destination.creates |= action->destination.creates;
    if (!str_equal(earlier->destination.flags, action->destination.flags))
        earlier->destination.flags = run_keep(run, action->destination.flags);
}

static void append(struct run *run, const struct action *action, struct place place)
{
    struct action **link = &run->plan.actions;
    for (; *link; link = &(*link)->next) {
        if (excludes(*link, action) || excludes(action, *link)) {
            run_fail(run, "a rejected message cannot have another action (%s)",
                     action_name(action->kind == ACTION_REJECT ? (*link)->kind : action->kind));
            return;
        }
        if (repeats(*link, action)) {
            merge(run, *link, action);
            return;
        }
    }
    struct action *added = *link = NEW(run->arena, struct action);
    *added = *action;
    added->place = place;
    added->destination.name = run_keep(run, action->destination.name);
    added->destination.flags = run_keep(run, action->destination.flags);
    added->recipients = run_keep_list(run, action->recipients);
    if (action->kind == ACTION_STORE && !action->message)
        added->message = message_snapshot(run->message);
    run->action_count++;
}

void action_add(struct run *run, const struct action *action)
{
    if (run_failed(run))
        return;
    if (run->host->reached)
        run->host->reached(run->host, run_place(run));
    if (run->host->explores)
        return;
    run->keeps &= action->leaves_keep;
    append(run, action, run_place(run));
    if (run->action_count > LIMIT_ACTIONS)
        run_fail(run, "more than %d actions", LIMIT_ACTIONS);
    if (action->kind == ACTION_REDIRECT && action_count(run, ACTION_REDIRECT) > LIMIT_REDIRECTS)
        run_fail(run, "more than %d redirects", LIMIT_REDIRECTS);
}

void action_add_late(struct run *run, const struct action *action, struct place place)
{
    append(run, action, place);
}

static struct action store_action(struct run *run, struct destination destination)
{
    for (const struct extension *const *each = all_extensions(); *each; each++)
        if ((*each)->prepare_store)
            (*each)->prepare_store(run, &destination);
    return (struct action){.kind = ACTION_STORE, .destination = destination};
}

void action_store(struct run *run, const struct node *node, struct destination destination)
{
    struct action action = store_action(run, destination);
    action_apply_tags(run, node, &action);
    action_add(run, &action);
}

static bool field_names(struct run *run, const struct header *header, str name, str address)
{
    for (const struct field *field = NULL; (field = header_next(header, name, field));)
        if (str_equal_nocase(address_from_path(&run->scratch, field_raw(field)), address))
            return true;
    return false;
}

static const char *loop_reason(struct run *run, str address)
{
    const struct header *header = arrival_original_header(run);
    if (envelope_is_for(run->envelope, address))
        return "that is the recipient's own address";
    if (field_names(run, header, STR(LOOP_MARKER), run->envelope->recipient))
        return "the message has been redirected from here before";
    return field_names(run, header, STR("Delivered-To"), address)
               ? "the message has been there before"
               : NULL;
}

static const struct snapshot *marked_message(struct run *run)
{
    const struct snapshot *plain = arrival_content(run);
    const str marker = arena_printf(run->arena, LOOP_MARKER ": %.*s%.*s",
                                    STR_ARG(run->envelope->recipient), STR_ARG(plain->eol));
    return snapshot_with_prefix(run->arena, marker, snapshot_as_received(run->arena, plain));
}

str action_sender(const struct run *run, const char *setting)
{
    const struct envelope *envelope = run->envelope;
    const str choice = str_from(setting);
    if (str_is(choice, "null") || (envelope->sender.data && !envelope->sender.len))
        return STR("");
    if (str_is(choice, "recipient"))
        return envelope->recipient;
    if (!str_is(choice, "original"))
        return choice;
    /* What only the message calls its sender must at least be an address. */
    return envelope->sender_is_named || str_has(envelope->sender, "@") ? envelope->sender
                                                                       : STR_NONE;
}

void action_redirect(struct run *run, const struct node *node, str address)
{
    struct action action = {.kind = ACTION_REDIRECT,
                            .sender = action_sender(run, run->settings->redirect_sender),
                            .recipients = {&address, 1}};
    action_apply_tags(run, node, &action);
    const char *loop = loop_reason(run, address);
    if (loop) {
        run_note(run, "no redirect to %.*s: %s", STR_ARG(address), loop);
        const struct action keep = store_action(run, (struct destination){.kind = TO_KEEP});
        if (!action.leaves_keep)
            action_add(run, &keep);
        return;
    }
    action.message = marked_message(run);
    action_add(run, &action);
}

bool actions_pass_on(struct run *run)
{
    for (struct action **link = &run->plan.actions; *link; link = &(*link)->next) {
        const struct destination *destination = &(*link)->destination;
        if ((*link)->kind == ACTION_STORE && destination->kind == TO_KEEP) {
            for (const struct extension *const *each = all_extensions(); *each; each++)
                if ((*each)->resume_keep)
                    (*each)->resume_keep(run, destination);
            run->keeps = true;
            *link = (*link)->next;
            break;
        }
    }
    return run->keeps;
}

void actions_finish(struct run *run)
{
    for (const struct extension *const *each = all_extensions(); *each; each++)
        if ((*each)->finish)
            (*each)->finish(run);
    if (!run->keeps)
        return;
    const struct action keep = store_action(run, (struct destination){.kind = TO_KEEP});
    append(run, &keep, (struct place){0});
}
