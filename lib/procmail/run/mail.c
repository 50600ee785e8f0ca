#include "procmail/run/mail.h"

#include "mail/lines.h"

void rc_mail_use(struct rc_run *run, struct message *message, str from_line)
{
    struct rc_mail *mail = &run->mail;
    if (message->header_fault)
        rc_fail(run, "%s", message->header_fault);
    const struct snapshot *original = message_original(message);
    const uint64_t header_len =
        message->header_len - min_size(message->added_len, message->header_len);
    *mail = (struct rc_mail){
        message, from_line,
        .whole = message->added_len ? snapshot_as_received(run->arena, original) : original};
    mail->header = snapshot_slice(run->arena, mail->whole, 0, header_len);
    mail->body = snapshot_slice(run->arena, mail->whole, header_len, SPAN_TO_END);
    rc_forget_header(run->session);
}

void rc_forget_header(struct rc_session *session)
{
    buf_free(&session->header.unfolded);
    buf_free(&session->header.lowered);
    session->header.source = NULL;
}

str rc_unfolded_header(const struct rc_run *run)
{
    struct rc_header_text *text = &run->session->header;
    if (text->source != run->mail.header) {
        struct buf_sink collector;
        rc_forget_header(run->session);
        text->source = run->mail.header;
        buf_add(&text->unfolded, run->mail.from_line);
        /* The spool records a read error, and may_act reports it. */
        (void)stream_as_lines(text->source, true,
                              buf_sink_init(&collector, &text->unfolded, SIZE_MAX));
    }
    return buf_str(&text->unfolded);
}

str rc_lowered_header(const struct rc_run *run)
{
    const str unfolded = rc_unfolded_header(run);
    struct buf *lowered = &run->session->header.lowered;
    if (!lowered->data) {
        char *text = buf_reserve(lowered, unfolded.len);
        for (size_t i = 0; i < unfolded.len; i++)
            text[i] = to_lower(unfolded.data[i]);
        text[unfolded.len] = '\0';
        lowered->len = unfolded.len;
    }
    return buf_str(lowered);
}

str rc_first_from_line(const struct rc_run *run)
{
    const struct rc_invocation *invocation = run->session->invocation;
    struct envelope envelope = *run->session->envelope;
    if (envelope.sender_from_option || invocation->renews_from_line)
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
