/* vacation and vacation-seconds: RFC 5230, RFC 6131 and RFC 3834. */
#include "base/civil_time.h"
#include "base/limits.h"
#include "base/utf8.h"
#include "mail/address.h"
#include "mail/mailbox.h"
#include "mail/outgoing/entity.h"
#include "mail/outgoing/reply.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/actions.h"
#include "sieve/run/arrival.h"
#include "sieve/run/entities.h"

enum { DEFAULT_DAYS = 7, LONGEST_SUBJECT = 500 };

static bool same_user(struct run *run, str first, str second)
{
    const char *delimiters = run->settings->recipient_delimiter;
    const struct arena entry = run->scratch;
    const bool is_same =
        str_equal_nocase(address_without_detail(&run->scratch, first, delimiters),
                         address_without_detail(&run->scratch, second, delimiters));
    arena_release(&run->scratch, entry);
    return is_same;
}

static bool is_own(struct run *run, struct str_list aliases, str address)
{
    for (size_t i = 0; i < aliases.count; i++) {
        struct mailbox alias;
        if (same_user(run,
                      mailbox_parse(aliases.items[i], &alias) ? alias.address : aliases.items[i],
                      address))
            return true;
    }
    return same_user(run, run->envelope->recipient, address) ||
           same_user(run, run->envelope->original_recipient, address);
}

struct owner_search {
    struct address_visitor visitor;
    struct run *run;
    struct str_list aliases;
    str found;
};

static bool look_for_owner(struct address_visitor *visitor, const struct address *address)
{
    struct owner_search *search = (struct owner_search *)visitor;
    if (address->valid && is_own(search->run, search->aliases, address->all))
        search->found = arena_copy(&search->run->scratch, address->all);
    return search->found.data;
}

/* Returns the first of the user's addresses among the message's recipients, or STR_NONE. */
static str addressed_as(struct run *run, const struct header *header, struct str_list aliases)
{
    struct owner_search search = {{look_for_owner}, run, aliases, STR_NONE};
    for (size_t i = 0; i < header->count && !search.found.data; i++)
        if (str_in(field_name(&header->fields[i]), "To Cc Bcc Resent-To Resent-Cc Resent-Bcc"))
            address_visit_field(field_raw(&header->fields[i]), &search.visitor);
    return search.found;
}

static uint64_t period(const struct node *node)
{
    const struct argument *days = node_tag(node, "days"), *seconds = node_tag(node, "seconds");
    if (seconds)
        return seconds->number;
    const uint64_t count = !days ? DEFAULT_DAYS : days->number ? days->number : 1;
    return count < LIMIT_STATE_SECONDS ? count * SECONDS_PER_DAY : count;
}

static str as_written(const struct argument *argument)
{
    return argument ? argument->string : STR("");
}

/* Without a handle, a reply is known by its arguments before variables are expanded. */
static const struct state_entry *make_state_entry(struct run *run, const struct node *node,
                                                  str sender)
{
    char *lowered = (char *)arena_copy(&run->scratch, sender).data;
    for (size_t i = 0; i < sender.len; i++)
        lowered[i] = to_lower(lowered[i]);
    const struct argument *handle = node_tag(node, "handle");
    const str pieces[] = {{lowered, sender.len},
                          handle ? run_string(run, handle) : as_written(node_argument(node, 0)),
                          as_written(node_tag(node, "subject")),
                          as_written(node_tag(node, "from")),
                          node_tag(node, "mime") ? STR("mime") : STR("")};
    struct state_entry *entry = NEW(run->arena, struct state_entry);
    *entry = state_entry_make("vacation", (struct str_list){pieces, handle ? 2 : COUNT_OF(pieces)},
                              period(node));
    return entry;
}

static str subject_for(struct run *run, const struct node *node, const struct header *header)
{
    const str original = utf8_truncate(header_text(header, "Subject"), LONGEST_SUBJECT);
    if (node_tag(node, "subject"))
        return run_field_value(run, node_tag(node, "subject"));
    return original.len
               ? literal_field_value(&run->scratch,
                                     arena_printf(&run->scratch, "Auto: %.*s", STR_ARG(original)))
               : STR("Automated reply");
}

static const struct snapshot *compose_reply(struct run *run, const struct node *node,
                                            const struct header *header, str owner)
{
    const struct value reason =
        (node_tag(node, "mime") ? run_entity : run_value)(run, node_argument(node, 0));
    const str from = run_string(run, node_tag(node, "from"));
    struct composer out = {.eol = STR("\n")};
    compose_basics(&out, run->envelope->now, from.data ? from : owner, run->envelope->sender,
                   subject_for(run, node, header));
    compose_references(&out, header);
    compose_line(&out, "Auto-Submitted: auto-replied");
    compose_line(&out, "X-Auto-Response-Suppress: All");
    const char *fault = NULL;
    if (node_tag(node, "mime"))
        fault = compose_entity(&out, reason.text, reason.origin & FROM_MESSAGE, NULL);
    else
        compose_text_entity(&out, reason.text);
    if (fault)
        run_fail(run, "%s", fault);
    return compose_finish(&out, run->arena);
}

/* Returns why the message must get no reply, or null. */
static const char *objection(struct run *run, const struct header *header, struct str_list aliases,
                             str owner)
{
    const str sender = run->envelope->sender;
    const char *reason = reply_refusal_reason(header, sender);
    if (reason)
        return reason;
    if (!is_addr_spec(sender))
        return "the sender's address is not valid";
    if (is_own(run, aliases, sender))
        return "the message is the user's own";
    return owner.data ? NULL
                      : "the message does not name the user; list other addresses in :addresses";
}

static void run_vacation(struct run *run, const struct node *node)
{
    const bool is_second = action_was_asked(run, ACTION_VACATION);
    if (is_second || action_count(run, ACTION_REJECT))
        run_fail_or_skip(run, is_second && run_is_in_loop(run), "vacation cannot follow %s",
                         is_second ? "another vacation" : "a rejection");
    action_note_asked(run, ACTION_VACATION);
    const struct header *header = arrival_unfiltered_header(run);
    const struct str_list aliases = run_strings(run, node_tag(node, "addresses"));
    const str owner = addressed_as(run, header, aliases);
    const char *reason = objection(run, header, aliases, owner);
    if (run_failed(run))
        return;
    struct action action = {.kind = ACTION_VACATION,
                            .leaves_keep = true,
                            .sender = action_sender(run, run->settings->vacation_sender),
                            .recipients = {&run->envelope->sender, 1}};
    if (!reason && period(node)) {
        action.entry = make_state_entry(run, node, run->envelope->sender);
        const enum seen_result seen = run_seen(run, action.entry);
        reason = seen == SEEN          ? "the sender has had one lately"
                 : seen == CANNOT_TELL ? "earlier replies cannot be looked up"
                                       : NULL;
    }
    if (reason) {
        run_note(run, "no vacation reply: %s", reason);
        return;
    }
    action.message = compose_reply(run, node, header, owner);
    action_apply_tags(run, node, &action);
    action_add(run, &action);
}

static const struct command commands[] = {
    {"vacation", .parameters = {&text_parameter}, .uses = USES_SENDMAIL | USES_STATE,
     .run = run_vacation},
    {0},
};

static const struct tag tags[] = {
    {"days", "vacation", GROUP_CHOICE, .value = &number_parameter},
    {"subject", "vacation", .value = &text_parameter},
    {"from", "vacation", .value = &mailboxes_parameter},
    {"addresses", "vacation", .value = &texts_parameter},
    {"mime", "vacation", .wants_bytes = true},
    {"handle", "vacation", .value = &text_parameter},
    {0},
};

static const struct tag seconds_tags[] = {
    {"seconds", "vacation", GROUP_CHOICE, .value = &number_parameter},
    {0},
};

extern const struct extension vacation_extension;
static const struct extension with_seconds = {"vacation-seconds", &vacation_extension,
                                              .tags = seconds_tags};
const struct extension vacation_extension = {"vacation", .sibling = &with_seconds,
                                             .commands = commands, .tags = tags};
