/* duplicate: RFC 7352; and vnd.dovecot.duplicate, its forerunner, where :uniqueid was :value. */
#include "base/civil_time.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/arrival.h"
#include "sieve/run/trace.h"
#include "sieve/run/values.h"

enum { DEFAULT_SECONDS = 7 * SECONDS_PER_DAY };

static str unique_id(struct run *run, const struct node *node)
{
    const struct argument *source = node_group(node, GROUP_CHOICE);
    if (source && !node_tag(node, "header"))
        return run_string(run, source);
    struct header *header =
        run->frame->root ? run_header(run, run->frame->root) : arrival_header(run);
    struct field *field = header_next(
        header,
        node_tag(node, "header") ? run_string(run, node_tag(node, "header")) : STR("Message-ID"),
        NULL);
    /* An empty field identifies nothing, and must not make different messages alike. */
    const str text = field ? field_text(header, field, &run->scratch) : STR_NONE;
    return text.len ? text : STR_NONE;
}

static bool test_duplicate(struct run *run, const struct node *node)
{
    const struct argument *seconds = node_tag(node, "seconds");
    const str id = unique_id(run, node), handle = run_string(run, node_tag(node, "handle"));
    if (!id.data || (seconds && !seconds->number) || run_failed(run))
        return false;
    if (run->host->trace)
        trace_value(run, "id", id);
    const str pieces[] = {handle, id};
    struct state_entry *entry = NEW(run->arena, struct state_entry);
    *entry = state_entry_make("duplicate", (struct str_list){pieces, COUNT_OF(pieces)},
                              seconds ? seconds->number : DEFAULT_SECONDS);
    entry->refreshes = node_tag(node, "last");
    entry->next = run->plan.state_entries;
    run->plan.state_entries = entry;
    return run_seen(run, entry) == SEEN;
}

static const struct command commands[] = {
    {"duplicate", USE_TEST, .uses = USES_STATE, .test = test_duplicate},
    {0},
};

static const struct tag tags[] = {
    {"handle", "duplicate", .value = &text_parameter},
    {"header", "duplicate", GROUP_CHOICE, .value = &field_name_parameter},
    {"uniqueid", "duplicate", GROUP_CHOICE, .value = &text_parameter},
    {"seconds", "duplicate", .value = &number_parameter},
    {"last", .on = "duplicate"},
    {0},
};

static const struct tag old_tags[] = {
    {"value", "duplicate", GROUP_CHOICE, .value = &text_parameter},
    {0},
};

extern const struct extension duplicate_extension;
static const struct extension old = {"vnd.dovecot.duplicate", &duplicate_extension,
                                     .tags = old_tags};
const struct extension duplicate_extension = {"duplicate", .sibling = &old, .commands = commands,
                                              .tags = tags};
