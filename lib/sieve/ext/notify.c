/* notify and denotify: draft-martin-sieve-notify-01, as Dovecot has it. */
#include "base/limits.h"
#include "base/utf8.h"
#include "mail/decode.h"
#include "mail/mailbox.h"
#include "mail/outgoing/reply.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/actions.h"
#include "sieve/run/arrival.h"
#include "sieve/run/matcher.h"
#include "sieve/run/values.h"

#include <string.h>

enum { MOST_TEXT_BYTES = 16 << 10 };

/* A pending notification. It becomes an action when the script ends, unless denotify cancels it. */
struct notification {
    struct notification *next;
    struct place place;
    str id, text;
    const char *priority;
    struct str_list recipients;
};

extern const struct extension notify_extension;

static struct notification **pending(struct run *run)
{
    return run_state(run, &notify_extension);
}

static const char *priority_of(const struct node *node)
{
    return node_group(node, GROUP_CHOICE) ? node_group(node, GROUP_CHOICE)->tag->name : NULL;
}

static bool is_by_mail(str method)
{
    return !method.data || str_is(method, "mailto");
}

static void check_notify(struct checker *checker, struct node *node)
{
    const struct argument *method = node_tag(node, "method"), *options = node_tag(node, "options");
    if (capabilities_have_named(checker->enabled, "enotify"))
        script_error(checker->script, node->offset,
                     "require either \"notify\" or \"enotify\", not both");
    if (method && !method->has_variables && !is_by_mail(method->string)) {
        if (checker->wants_warnings)
            script_warning(checker->script, method->offset,
                           "this notifies nobody: the only method is \"mailto\"");
        return;
    }
    if (!options && checker->wants_warnings)
        script_warning(checker->script, node->offset,
                       "this notifies nobody: give the addresses in :options");
    for (size_t i = 0; options && !options->has_variables && i < options->count; i++)
        if (!mailbox_parse(argument_strings(options).items[i], &(struct mailbox){0}))
            script_error(checker->script, argument_offset(options, i),
                         "this is not an address like name@example.org");
}

static void add_body_text(struct run *run, struct buf *out, uint64_t characters)
{
    struct buf text = {0};
    struct buf_sink collector;
    const struct part *root = arrival_root(run), *part = root;
    while (part && !part_is_text(part))
        part = part_next(part, root);
    if (part)
        decode_content(part, VIEW_SHOWN,
                       buf_sink_init(&collector, &text, MOST_TEXT_BYTES + UTF8_MAX_BYTES));
    buf_add(out, utf8_first(utf8_truncate(buf_str(&text), MOST_TEXT_BYTES), characters));
    buf_free(&text);
}

/* Adds what `name`, which stood between dollar signs, stands for. False if it is no such name. */
static bool add_item(struct run *run, struct buf *out, str name)
{
    uint64_t characters = MOST_TEXT_BYTES;
    str count = str_skip(name, 5);
    if (str_in(name, "from subject"))
        buf_add(out, header_text(arrival_header(run), str_is(name, "from") ? "From" : "Subject"));
    else if (str_is(name, "env-from"))
        buf_add(out, run->envelope->sender);
    else if (str_is(name, "text") || (str_starts_nocase(name, "text[") &&
                                      str_cut_number(&count, &characters) && str_is(count, "]")))
        add_body_text(run, out, characters);
    else
        return false;
    return true;
}

static str fill_in(struct run *run, str text)
{
    struct buf out = {0};
    while (text.len && out.len < LIMIT_VARIABLE_BYTES) {
        const str name = str_slice(text, 1, 1 + str_find(str_skip(text, 1), '$'));
        const bool is_item =
            text.data[0] == '$' && name.len + 1 < text.len && add_item(run, &out, name);
        if (!is_item)
            buf_add(&out, str_head(text, name.len + 1));
        text = str_skip(text, name.len + 1 + is_item);
    }
    return buf_finish(&out, run->arena);
}

static void run_notify(struct run *run, const struct node *node)
{
    const str text = run_string(run, node_tag(node, "message"));
    const struct str_list recipients = run_strings(run, node_tag(node, "options"));
    if (!is_by_mail(run_string(run, node_tag(node, "method"))) || !recipients.count) {
        run_note(run, "no notification: it needs the method \"mailto\", and addresses in :options");
        return;
    }
    if (is_auto_submitted(arrival_original_header(run))) {
        run_note(run, "no notification: the message was sent by a program");
        return;
    }
    size_t count = recipients.count;
    struct notification **link = pending(run);
    for (; *link; link = &(*link)->next)
        count += (*link)->recipients.count;
    if (count > LIMIT_NOTIFICATIONS)
        run_fail(run, "more than %d notifications", LIMIT_NOTIFICATIONS);
    str *addresses = arena_alloc(run->arena, recipients.count * sizeof *addresses);
    for (size_t i = 0; i < recipients.count; i++) {
        struct mailbox mailbox;
        if (mailbox_parse(recipients.items[i], &mailbox))
            addresses[i] = run_copy(run, mailbox.address);
        else
            run_fail_or_skip(run, run_has_tainted_text(run),
                             "\"%.*s\" is not an address like name@example.org",
                             STR_ARG(str_head(recipients.items[i], 80)));
    }
    if (run_failed(run))
        return;
    *link = NEW(run->arena, struct notification);
    **link = (struct notification){NULL,
                                   run_place(run),
                                   run_copy(run, run_string(run, node_tag(node, "id"))),
                                   fill_in(run, text.data ? text : STR("$from$: $subject$")),
                                   priority_of(node) ? priority_of(node) : "normal",
                                   {addresses, recipients.count}};
}

static void check_denotify(struct checker *checker, struct node *node)
{
    if (!node_keys(node) != !node_group(node, GROUP_MATCH_TYPE))
        script_error(checker->script, node->offset, "write this like: denotify :is \"id\";");
}

static bool has_matching_id(struct run *run, const struct node *node, str id)
{
    struct matcher matcher;
    matcher_begin(&matcher, run, node);
    matcher.sets_variables = false;
    if (!node_group(node, GROUP_COMPARATOR))
        matcher.comparator = COMPARATOR_OCTET;
    if (id.data)
        matcher_offer(&matcher, id);
    return matcher_end(&matcher);
}

static void run_denotify(struct run *run, const struct node *node)
{
    for (struct notification **link = pending(run); *link;) {
        if ((!priority_of(node) || strcmp(priority_of(node), (*link)->priority) == 0) &&
            (!node_keys(node) || has_matching_id(run, node, (*link)->id)))
            *link = (*link)->next;
        else
            link = &(*link)->next;
    }
}

static const struct snapshot *compose_notification(struct run *run,
                                                   const struct notification *notification,
                                                   struct str_list recipients)
{
    struct composer out = {.eol = STR("\n")};
    struct buf list = {0};
    for (size_t i = 0; i < recipients.count; i++)
        buf_printf(&list, "%s%.*s", i ? ", " : "", STR_ARG(recipients.items[i]));
    compose_basics(&out, run->envelope->now, run->envelope->recipient,
                   buf_finish(&list, &run->scratch), STR("[SIEVE] New mail notification"));
    compose_line(&out, "Auto-Submitted: auto-notified");
    compose_line(&out, "Precedence: bulk");
    compose_line(&out, "Importance: %s", notification->priority);
    compose_text_entity(&out, notification->text);
    return compose_finish(&out, run->arena);
}

/* Turns the pending notifications into actions, leaving out recipients who already have one. */
static void finish(struct run *run)
{
    str notified[LIMIT_NOTIFICATIONS];
    size_t count = 0;
    for (const struct notification *each = *pending(run); each; each = each->next) {
        struct action action = {.kind = ACTION_NOTIFY,
                                .leaves_keep = true,
                                .sender = STR(""),
                                .recipients = {notified + count, 0}};
        for (size_t i = 0; i < each->recipients.count; i++) {
            if (str_list_has_nocase((struct str_list){notified, count}, each->recipients.items[i]))
                continue;
            notified[count++] = each->recipients.items[i];
            action.recipients.count++;
        }
        if (!action.recipients.count)
            continue;
        action.message = compose_notification(run, each, action.recipients);
        action_add_late(run, &action, each->place);
    }
    *pending(run) = NULL;
}

static const struct parameter id = {VALUE_STRING, "an id", .is_optional = true, .is_keys = true};

static const struct command commands[] = {
    {"notify", .shares_name = true, .check = check_notify, .uses = USES_SENDMAIL,
     .run = run_notify},
    {"denotify", .parameters = {&id}, .takes_late_tags = true, .check = check_denotify,
     .run = run_denotify},
    {0},
};

static const struct tag tags[] = {
    {"method", "notify", .value = &text_parameter},
    {"id", "notify", .value = &text_parameter},
    {"options", "notify", .value = &texts_parameter},
    {"message", "notify", .value = &text_parameter},
    {"low", "notify denotify", .group = GROUP_CHOICE},
    {"normal", "notify denotify", .group = GROUP_CHOICE},
    {"high", "notify denotify", .group = GROUP_CHOICE},
    {0},
};

const struct extension notify_extension = {"notify", .commands = commands, .tags = tags,
                                           .run_state.size = sizeof(struct notification *),
                                           .finish = finish};
