#include "sieve/ext/procmail/feed.h"

#include "mail/lines.h"

str feed_from_line(struct run *run)
{
    return run->envelope->from_line.len || run->envelope->sender_from_option
               ? envelope_procmail_line(run->envelope, run->arena)
               : STR("");
}

uint64_t run_raw_size(struct run *run)
{
    return feed_from_line(run).len + message_sizes(run->message).bytes;
}

const struct snapshot *feed_section(struct run *run, str section)
{
    const struct snapshot *whole = snapshot_as_received(run->arena, message_snapshot(run->message));
    if (str_is(section, "message"))
        return whole;
    const struct header *header = run_header(run, run->message->root);
    const uint64_t len =
        header_size(header, run->message->eol) - message_snapshot(run->message)->added_len;
    return str_is(section, "header") ? snapshot_slice(run->arena, whole, 0, len)
                                     : snapshot_slice(run->arena, whole, len, SPAN_TO_END);
}

void feed_program(struct run *run, const struct node *node, struct program *program)
{
    const str section = node_tag(node, "feed")->string;
    const struct snapshot *input = feed_section(run, section);
    if (!str_is(section, "body"))
        input = snapshot_with_prefix(run->arena, feed_from_line(run), input);
    if (!node_tag(node, "raw"))
        input = snapshot_with_empty_line(run->arena, input);
    program->input = input;
    program->must_read = node_tag(node, "whole");
    if (str_is(section, "body"))
        program->output_prefix = feed_section(run, STR("header"));
    if (str_is(section, "header"))
        program->output_suffix = feed_section(run, STR("body"));
}
