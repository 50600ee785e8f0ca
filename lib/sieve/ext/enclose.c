/* enclose: RFC 5703, section 6. */
#include "mail/edit.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/arrival.h"
#include "sieve/run/values.h"

static void run_enclose(struct run *run, const struct node *node)
{
    const struct enclosure enclosure = {
        .text = run_string(run, node_argument(node, 0)),
        .subject = run_field_value(run, node_tag(node, "subject")),
        .owner = run->envelope->recipient,
        .copied_fields = run_strings(run, node_tag(node, "headers")),
        .now = run->envelope->now,
    };
    if (run_failed(run))
        return;
    if (run_is_in_loop(run) && !edit_can_enclose(run->message)) {
        run_note(run, "the message is not enclosed again, since it has 50 wrappers");
        return;
    }
    const struct part *root = run->message->root;
    const struct snapshot *content = run->arrival.wrappers ? NULL : arrival_content(run);
    const char *fault = edit_enclose(run->message, &enclosure);
    if (fault)
        run_fail(run, "%s", fault);
    else
        arrival_note_enclosure(run, root, content);
}

static const struct command commands[] = {
    {"enclose", .parameters = {&text_parameter}, .run = run_enclose},
    {0},
};

static const struct tag tags[] = {
    {"subject", "enclose", .value = &text_parameter},
    {"headers", "enclose", .value = &field_names_parameter},
    {0},
};

const struct extension enclose_extension = {"enclose", .commands = commands, .tags = tags};
