/* replace: RFC 5703, section 5. */
#include "mail/edit.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/entities.h"
#include "sieve/run/run.h"

static void check_replace(struct checker *checker, struct node *node)
{
    const struct argument *extra =
        node_tag(node, "subject") ? node_tag(node, "subject") : node_tag(node, "from");
    if (extra && node_tag(node, "mime"))
        script_error(checker->script, extra->offset, "\":%s\" cannot be combined with \":mime\"",
                     extra->tag->name);
}

static void run_replace(struct run *run, const struct node *node)
{
    const bool is_entity = node_tag(node, "mime");
    const struct value text = (is_entity ? run_entity : run_value)(run, node_argument(node, 0));
    if (text.origin & FROM_CUT_TEXT) {
        run_note(run, "the part is not replaced, since its new text was cut at 64 KiB");
        return;
    }
    const struct replacement replacement = {
        .text = text.text,
        .is_entity = is_entity,
        .holds_tainted_text = text.origin & FROM_MESSAGE,
        .subject = run_field_value(run, node_tag(node, "subject")),
        .from = run_string(run, node_tag(node, "from")),
    };
    const char *fault = run_index(run) && run_may_edit(run, run_part(run))
                            ? edit_replace(run->message, run_part(run), &replacement)
                            : NULL;
    if (fault)
        run_fail(run, "%s", fault);
}

static const struct command commands[] = {
    {"replace", .parameters = {&text_parameter}, .check = check_replace, .run = run_replace},
    {0},
};

static const struct tag tags[] = {
    {"mime", "replace", .wants_bytes = true},
    {"subject", "replace", .value = &text_parameter},
    {"from", "replace", .value = &mailboxes_parameter},
    {0},
};

const struct extension replace_extension = {"replace", .commands = commands, .tags = tags};
