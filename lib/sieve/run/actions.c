#include "sieve/run/actions.h"

#include "base/limits.h"
#include "mail/address.h"
#include "sieve/run/arrival.h"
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
    run->plan.inbox = run_copy(run, path);
}

static bool excludes(const struct action *first, const struct action *second)
{
    return first->kind == ACTION_REJECT && second->kind != ACTION_DISCARD &&
           second->kind != ACTION_NOTIFY;
}

static bool is_same_call(const struct action *earlier, const struct action *action)
{
    const struct str_list before = earlier->program->arguments, now = action->program->arguments;
    bool is_same = earlier->place.script == action->place.script &&
                   earlier->place.offset == action->place.offset;
    for (size_t i = 0; is_same && i < now.count; i++)
        is_same = str_equal(before.items[i], now.items[i]);
    return is_same;
}

static bool repeats(const struct action *earlier, const struct action *action)
{
    if (earlier->kind != action->kind)
        return false;
    if (action->kind == ACTION_STORE)
        return earlier->destination.kind == action->destination.kind &&
               str_equal(earlier->destination.name, action->destination.name);
    if (action->kind == ACTION_PIPE)
        return is_same_call(earlier, action);
    return action->kind == ACTION_DISCARD ||
           (action->recipients.count &&
            str_list_equal_nocase(earlier->recipients, action->recipients));
}

static const struct snapshot *message_of(struct run *run, const struct action *action)
{
    return action->kind == ACTION_STORE && !action->message ? message_snapshot(run->message)
                                                            : action->message;
}

/*
 * Merges a repeated action into the earlier one. The later flags win (RFC 5232, section 3). The
 * earlier message wins, unless a part has been replaced since: what the script has taken out must
 * not be in the only copy.
 */
static void merge(struct run *run, struct action *earlier, const struct action *action)
{
    earlier->leaves_keep &= action->leaves_keep;
    if (action_supersedes(action, earlier)) {
        earlier->replacements = action->replacements;
        earlier->message = message_of(run, action);
        earlier->program = action->program;
    }
    if (action->kind != ACTION_STORE)
        return;
    earlier->destination.creates |= action->destination.creates;
    if (!str_equal(earlier->destination.flags, action->destination.flags))
        earlier->destination.flags = run_copy(run, action->destination.flags);
}

/* The link to the action that this one repeats, or else the list's last link. */
static struct action **find_repeated(struct action **link, const struct action *action)
{
    while (*link && !repeats(*link, action))
        link = &(*link)->next;
    return link;
}

static struct action *lasting_copy(struct run *run, const struct action *action)
{
    struct action *copy = NEW(run->arena, struct action);
    *copy = *action;
    copy->destination.name = run_copy(run, action->destination.name);
    copy->destination.flags = run_copy(run, action->destination.flags);
    copy->recipients = run_copy_list(run, action->recipients);
    copy->message = message_of(run, action);
    return copy;
}

static void append(struct run *run, struct action action, struct place place)
{
    action.place = place;
    action.replacements = run->message->replacements;
    action.chain_position = run->chain_position;
    struct action **link = find_repeated(&run->plan.actions, &action);
    if (*link) {
        merge(run, *link, &action);
    } else {
        *link = lasting_copy(run, &action);
        run->action_count++;
    }
}

/*
 * Fails the run if the action conflicts with a rejection. A second rejection inside foreverypart is
 * only skipped, since the sender decides how many parts there are.
 */
static void check_rejection(struct run *run, const struct action *action)
{
    for (const struct action *earlier = run->plan.actions; earlier; earlier = earlier->next)
        if (excludes(earlier, action) || excludes(action, earlier))
            run_fail_or_skip(
                run, earlier->kind == action->kind && run_is_in_loop(run),
                "a rejected message cannot have another action (%s)",
                action_name(action->kind == ACTION_REJECT ? earlier->kind : action->kind));
}

void action_add(struct run *run, const struct action *action)
{
    if (run_failed(run))
        return;
    if (run->host->reached)
        run->host->reached(run->host, run_place(run));
    if (run->host->explores)
        return;
    check_rejection(run, action);
    if (run_failed(run))
        return;
    run->implicit_keep &= action->leaves_keep;
    append(run, *action, run_place(run));
    if (run->action_count > LIMIT_ACTIONS)
        run_fail(run, "more than %d actions", LIMIT_ACTIONS);
    if (action->kind == ACTION_REDIRECT && action_count(run, ACTION_REDIRECT) > LIMIT_REDIRECTS)
        run_fail(run, "more than %d redirects", LIMIT_REDIRECTS);
}

void action_add_late(struct run *run, const struct action *action, struct place place)
{
    append(run, *action, place);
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

static bool field_has_address(struct run *run, const struct header *header, str name, str address)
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
    if (field_has_address(run, header, STR(LOOP_MARKER), run->envelope->recipient))
        return "the message has been redirected from here before";
    return field_has_address(run, header, STR("Delivered-To"), address)
               ? "the message has been there before"
               : NULL;
}

static const struct snapshot *with_loop_marker(struct run *run)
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
    /* A sender that only the message itself names is used only if it looks like an address. */
    return envelope->sender_from_caller || str_has(envelope->sender, "@") ? envelope->sender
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
    action.message = with_loop_marker(run);
    action_add(run, &action);
}

bool actions_continue_chain(struct run *run)
{
    for (struct action **link = &run->plan.actions; *link; link = &(*link)->next) {
        const struct destination *destination = &(*link)->destination;
        if ((*link)->kind == ACTION_STORE && destination->kind == TO_KEEP) {
            for (const struct extension *const *each = all_extensions(); *each; each++)
                if ((*each)->resume_keep)
                    (*each)->resume_keep(run, destination);
            run->implicit_keep = true;
            *link = (*link)->next;
            break;
        }
    }
    return run->implicit_keep;
}

struct action *actions_make_keep(struct run *run)
{
    struct action keep = store_action(run, (struct destination){.kind = TO_KEEP});
    keep.replacements = run->message->replacements;
    return lasting_copy(run, &keep);
}

struct action *actions_begin_script(struct run *run)
{
    struct action *earlier = run->plan.actions;
    run->plan.actions = NULL;
    run->action_count = 0;
    run->kinds_asked = 0;
    run->skipped_a_copy = false;
    run->chain_position++;
    return earlier;
}

static bool only_discards(const struct run *run)
{
    for (const struct action *action = run->plan.actions; action; action = action->next)
        if (action->kind != ACTION_DISCARD &&
            (!action->leaves_keep || action->kind == ACTION_STORE))
            return false;
    return true;
}

void actions_end_script(struct run *run, struct action *earlier)
{
    for (const struct extension *const *each = all_extensions(); *each && !run_failed(run); each++)
        if ((*each)->finish)
            (*each)->finish(run);
    /* A discard must not lose a message whose redirect or savepart was skipped. */
    run->implicit_keep |= run->skipped_a_copy && only_discards(run);
    if (!earlier)
        return;
    for (struct action *action = run->plan.actions, *next; action; action = next) {
        struct action **link = find_repeated(&earlier, action);
        next = action->next;
        action->next = NULL;
        if (*link)
            merge(run, *link, action);
        else
            *link = action;
    }
    run->plan.actions = earlier;
}

void actions_finish(struct run *run)
{
    if (run->implicit_keep)
        append(run, store_action(run, (struct destination){.kind = TO_KEEP}), (struct place){0});
}
