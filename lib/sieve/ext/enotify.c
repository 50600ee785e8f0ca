/* enotify with the mailto method: RFC 5435 and RFC 5436. */
#include "base/names.h"
#include "mail/mailbox.h"
#include "mail/outgoing/mailto.h"
#include "mail/outgoing/reply.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/actions.h"
#include "sieve/run/arrival.h"
#include "sieve/run/matcher.h"
#include "sieve/run/values.h"

extern const struct extension enotify_extension;

static const char *importance_fault(str text)
{
    return str_in(text, "1 2 3") ? NULL : "is not an importance: use \"1\", \"2\" or \"3\"";
}

static bool is_option_char(char c)
{
    return is_word(c) || c == '.' || c == '-';
}

static const char *option_fault(str text)
{
    return is_alnum(str_at(text, 0)) && str_at(text, str_span(text, is_option_char)) == '='
               ? NULL
               : "is not an option like \"name=value\"";
}

/* A method other than mailto is no error until it runs: valid_notify_method may guard it. */
static void check_method(struct checker *checker, str uri, uint32_t offset)
{
    struct mailto mailto;
    const char *fault = mailto_parse(&mailto, uri, &checker->script->arena);
    if (fault && str_starts_nocase(uri, "mailto:"))
        script_error(checker->script, offset, "bad notification URI: %s", fault);
    else if (fault && checker->wants_warnings)
        script_warning(checker->script, offset, "this will fail: %s", fault);
}

static str join_recipients(struct run *run, const struct mailto *mailto, bool cc)
{
    struct buf list = {0};
    for (size_t i = 0; i < mailto->recipient_count; i++)
        if (mailto->is_cc[i] == cc)
            buf_printf(&list, "%s%.*s", list.len ? ", " : "", STR_ARG(mailto->recipients[i]));
    return buf_finish(&list, &run->scratch);
}

static const struct snapshot *compose_notification(struct run *run, const struct node *node,
                                                   const struct mailto *mailto, str from)
{
    const struct header *header = arrival_header(run);
    const str message = run_field_value(run, node_tag(node, "message")),
              importance = run_string(run, node_tag(node, "importance"));
    const str sender = header_text(header, "From"), subject = header_text(header, "Subject"),
              cc = join_recipients(run, mailto, true);
    struct composer out = {.eol = STR("\n")};
    struct buf submitted = {0};
    buf_add_text(&submitted, "auto-notified; owner-email=\"");
    buf_add_quoting(&submitted, run->envelope->recipient, "\"\\");
    buf_add_char(&submitted, '"');
    compose_line(&out, "Auto-Submitted: %s", buf_finish(&submitted, &run->scratch).data);
    compose_basics(&out, run->envelope->now, from, join_recipients(run, mailto, false),
                   message.data           ? message
                   : mailto->subject.data ? run_as_field_value(run, mailto->subject, run->origin)
                                          : literal_field_value(&run->scratch, subject));
    if (cc.len)
        compose_mailboxes(&out, "Cc", cc);
    if (str_in(importance, "1 3"))
        compose_line(&out, "Importance: %s", str_is(importance, "1") ? "high" : "low");
    for (const struct mailto_field *field = mailto->fields; field; field = field->next)
        compose_field(&out, field->name, run_as_field_value(run, field->value, run->origin));
    compose_text_entity(&out,
                        mailto->body.data
                            ? mailto->body
                            : arena_printf(&run->scratch,
                                           "New mail has arrived.\n\nFrom: %.*s\nSubject: %.*s\n",
                                           STR_ARG(sender), STR_ARG(subject)));
    return compose_finish(&out, run->arena);
}

/* Returns the recipients who have not been notified of this message yet, and records them. */
static struct str_list new_recipients(struct run *run, const struct mailto *mailto)
{
    str *items = arena_alloc(&run->scratch, mailto->recipient_count * sizeof *items);
    struct name_list **notified = run_state(run, &enotify_extension);
    size_t count = 0;
    for (size_t i = 0; i < mailto->recipient_count; i++)
        if (!name_list_has(*notified, mailto->recipients[i]))
            items[count++] = mailto->recipients[i];
    for (size_t i = 0; i < count; i++)
        if (name_list_add(notified, run->arena, items[i]) > LIMIT_NOTIFICATIONS)
            run_fail(run, "more than %d notifications", LIMIT_NOTIFICATIONS);
    return (struct str_list){items, count};
}

static void run_notify(struct run *run, const struct node *node)
{
    struct mailto mailto;
    const char *fault =
        mailto_parse(&mailto, run_string(run, node_argument(node, 0)), &run->scratch);
    str from = run_string(run, node_tag(node, "from"));
    from = from.data ? from : run->envelope->recipient;
    run_strings(run, node_tag(node, "options")); /* mailto has none, but they must be well formed */
    if (fault) {
        run_fail_or_skip(run, run_has_tainted_text(run), "bad notification URI: %s", fault);
        return;
    }
    if (is_auto_submitted(arrival_original_header(run))) {
        run_note(run, "no notification: the message was sent by a program");
        return;
    }
    struct action action = {.kind = ACTION_NOTIFY,
                            .leaves_keep = true,
                            .sender = STR(""),
                            .recipients = new_recipients(run, &mailto)};
    if (!action.recipients.count)
        return;
    action.message = compose_notification(run, node, &mailto, from);
    struct mailbox author;
    if (run->envelope->sender.len && mailbox_parse(mailbox_list_cut(&from), &author))
        action.sender = run_copy(run, author.address);
    action_apply_tags(run, node, &action);
    action_add(run, &action);
}

static bool is_valid_method(struct run *run, str uri)
{
    struct mailto mailto;
    return !mailto_parse(&mailto, uri, &run->scratch);
}

static bool test_valid_notify_method(struct run *run, const struct node *node)
{
    const struct str_list uris = run_strings(run, node_argument(node, 0));
    for (size_t i = 0; i < uris.count; i++)
        if (!is_valid_method(run, uris.items[i]))
            return false;
    return true;
}

static bool test_notify_method_capability(struct run *run, const struct node *node)
{
    const str capability = run_string(run, node_argument(node, 1));
    return is_valid_method(run, run_string(run, node_argument(node, 0))) &&
           str_in(capability, "online fcc") &&
           match_single(run, node, str_is(capability, "online") ? STR("maybe") : STR("yes"));
}

static void encode_url(struct buf *out, str value)
{
    for (size_t i = 0; i < value.len; i++) {
        if (is_alnum(value.data[i]) || is_one_of(value.data[i], "-._~"))
            buf_add_char(out, value.data[i]);
        else
            buf_printf(out, "%%%02X", (unsigned char)value.data[i]);
    }
}

static const struct parameter method = {VALUE_STRING, "a mailto: URI", .check = check_method,
                                        .is_name = true};
static const struct parameter importance = {VALUE_STRING, "an importance",
                                            .fault = importance_fault, .repair = leave_out};
static const struct parameter options = {VALUE_LIST, "options", .fault = option_fault,
                                         .repair = leave_out};

static const struct command commands[] = {
    {"notify", .parameters = {&method}, .shares_name = true, .uses = USES_SENDMAIL,
     .run = run_notify},
    {"valid_notify_method", USE_TEST, {&texts_parameter}, .test = test_valid_notify_method},
    {"notify_method_capability",
     USE_TEST,
     {&text_parameter, &text_parameter, &keys_parameter},
     .test = test_notify_method_capability},
    {0},
};

static const struct tag tags[] = {
    {"from", "notify", .value = &mailboxes_parameter},
    {"importance", "notify", .value = &importance},
    {"options", "notify", .value = &options},
    {"message", "notify", .value = &text_parameter},
    {"encodeurl", TAKES_MODIFIERS, GROUP_ENCODING, .modify = encode_url},
    {0},
};

const struct extension enotify_extension = {"enotify", .commands = commands, .tags = tags,
                                            .run_state.size = sizeof(struct name_list *)};
