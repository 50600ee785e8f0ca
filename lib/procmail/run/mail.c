#include "procmail/run/mail.h"

#include "mail/lines.h"

void rc_mail_use(struct rc_run *run, struct message *message, str from_line)
{
    struct rc_mail *mail = &run->mail;
    if (message->header_fault)
        rc_fail(run, "%s", message->header_fault);
    const struct snapshot *original = message_original(message);
    const uint64_t header_len =
        message->root->head.len - min_size(message->added_len, (size_t)message->root->head.len);
    *mail = (struct rc_mail){
        message, from_line,
        .whole = message->added_len ? snapshot_as_received(run->arena, original) : original};
    mail->header = snapshot_slice(run->arena, mail->whole, 0, header_len);
    mail->body = snapshot_slice(run->arena, mail->whole, header_len, SPAN_TO_END);

    struct buf text = {0};
    struct buf_sink collector;
    buf_add(&text, from_line);
    (void)stream_as_lines(mail->header, true,
                          buf_sink_init(&collector, &text, SIZE_MAX)); /* the spool keeps errors */
    mail->unfolded = buf_finish(&text, run->arena);
    char *lowered = arena_alloc(run->arena, mail->unfolded.len + 1);
    for (size_t i = 0; i < mail->unfolded.len; i++)
        lowered[i] = to_lower(mail->unfolded.data[i]);
    mail->lowered = (str){lowered, mail->unfolded.len};
}

str rc_first_from_line(const struct rc_run *run)
{
    const struct rc_invocation *invocation = run->session->invocation;
    struct envelope envelope = *run->session->envelope;
    if (envelope.sender_is_stated || invocation->renews_from_line)
        envelope.from_line = STR_NONE;
    else if (!envelope.from_line.len && !invocation->needs_from_line)
        return STR("");
    return envelope_procmail_line(&envelope, run->arena);
}

uint64_t rc_section_size(const struct rc_run *run, enum rc_section section)
{
    const uint64_t line = run->mail.from_line.len, header = snapshot_size(run->mail.header),
                   whole = message_sizes(run->mail.message).bytes - run->mail.message->added_len;
    return section == SECTION_WHOLE    ? line + whole
           : section == SECTION_HEADER ? line + header
                                       : whole - header;
}

const struct snapshot *rc_section(const struct rc_run *run, enum rc_section section)
{
    return section == SECTION_WHOLE    ? run->mail.whole
           : section == SECTION_HEADER ? run->mail.header
                                       : run->mail.body;
}

const struct snapshot *rc_feed(const struct rc_run *run, enum rc_section section, bool is_raw)
{
    const struct snapshot *feed = rc_section(run, section);
    if (section & SECTION_HEADER)
        feed = snapshot_with_prefix(run->arena, run->mail.from_line, feed);
    return is_raw ? feed : snapshot_with_empty_line(run->arena, feed);
}

uint64_t snapshot_size(const struct snapshot *snapshot)
{
    uint64_t size = 0;
    for (size_t i = 0; i < snapshot->count; i++)
        size += snapshot->spans[i].len;
    return size;
}
