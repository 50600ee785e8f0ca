#include "deliver/notices.h"

#include "base/civil_time.h"
#include "base/limits.h"
#include "base/utf8.h"
#include "base/version.h"
#include "mail/outgoing/reply.h"
#include "sieve/compile/report.h"
#include "system/account.h"

enum { LONGEST_REASON = 400, LONGEST_SUBJECT = 200 };

str error_headline(const struct plan *plan, struct arena *arena)
{
    struct buf line = {0};
    if (plan->error_place.script) {
        place_describe(&line, plan->error_place);
        buf_add_text(&line, ": error: ");
    }
    buf_add_text(&line, plan->error);
    return buf_finish(&line, arena);
}

struct state_entry error_notice_entry(const struct plan *plan)
{
    const struct script *script = plan->error_place.script;
    const struct position position =
        script && script->source.data ? place_position(plan->error_place) : (struct position){0};
    const str pieces[] = {str_from(script ? script->path : ""), position.text,
                          str_head(position.text, position.bytes_before),
                          str_from(!script || script->has_errors ? plan->error : "")};
    return state_entry_make("notice", (struct str_list){pieces, COUNT_OF(pieces)}, SECONDS_PER_DAY);
}

const struct snapshot *error_notice(const struct envelope *envelope, struct message *message,
                                    const struct plan *plan)
{
    struct buf text = {0};
    buf_add_text(&text,
                 "A script of your mail rules has an error, so none of its actions were taken.\n"
                 "The message with the subject ");
    buf_add_excerpt(&text, header_text(&message->original_header, "Subject"), LONGEST_SUBJECT);
    buf_add_text(&text, " is in your inbox.\n\n");
    if (plan->error_place.script) {
        report_add(&text, plan->error_place, true, plan->error, false);
    } else {
        buf_add_escaped(&text, str_from(plan->error));
        buf_add_char(&text, '\n');
    }
    buf_printf(&text, "\nRun \"" PRODUCT_NAME " --check%s\" to see what to mend.\n",
               plan->error_place.script ? "" : " --procmailrc FILE");
    buf_add_text(&text, "This notice comes at most once a day for the same error.\n");
    struct composer out = {.eol = STR("\n")};
    compose_line(&out, "Return-Path: <>");
    compose_basics(&out, envelope->now,
                   arena_printf(message->arena, PRODUCT_NAME " <MAILER-DAEMON@%s>", host_name()),
                   envelope->recipient, STR("Error in your Sieve mail rules"));
    compose_line(&out, "Auto-Submitted: auto-generated");
    compose_text_entity(&out, buf_finish(&text, message->arena));
    return compose_finish(&out, message->arena);
}

str rejection_line(str reason, struct arena *arena)
{
    struct buf line = {0};
    buf_add_text(&line, "5.7.1");
    reason = str_trim(reason);
    if (!reason.len)
        reason = STR("The recipient's mail filter rejected the message.");
    for (str word; line.len < LONGEST_REASON &&
                   (word = str_head(str_cut_word(&reason), LONGEST_REASON)).len;) {
        buf_add_char(&line, ' ');
        for (uint32_t code; word.len;) {
            word = str_skip(word, utf8_decode(word, &code));
            buf_add_char(&line, (char)(code > ' ' && code < 0x7f ? code : '?'));
        }
    }
    buf_add_char(&line, '\n');
    return buf_finish(&line, arena);
}

static void add_disposition(struct composer *out, const struct envelope *envelope,
                            const struct header *header)
{
    compose_line(out, "Content-Type: message/disposition-notification");
    compose_empty_line(out);
    compose_line(out, "Reporting-UA: %s; " PRODUCT_NAME, host_name());
    compose_field(out, STR("Final-Recipient"),
                  arena_printf(header->arena, "rfc822; %s", envelope->recipient.data));
    if (header_raw(header, "Message-ID").len)
        compose_field(out, STR("Original-Message-ID"), header_raw(header, "Message-ID"));
    compose_line(out, "Disposition: automatic-action/MDN-sent-automatically; deleted");
    compose_empty_line(out);
}

static void add_original_header(struct composer *out, const struct header *header)
{
    struct buf fields = {0};
    for (size_t i = 0; i < header->count; i++)
        if (fields.len + header->fields[i].len <= LIMIT_RETURNED_HEADER_BYTES)
            buf_add(&fields, field_whole(&header->fields[i]));
    compose_line(out, "Content-Type: text/rfc822-headers");
    compose_line(out, "Content-Transfer-Encoding: quoted-printable");
    compose_empty_line(out);
    compose_quoted_printable(out, buf_str(&fields), true);
    compose_empty_line(out);
    buf_free(&fields);
}

const struct snapshot *rejection_notice(const struct envelope *envelope, struct message *message,
                                        str reason)
{
    struct arena *arena = message->arena;
    const struct header *header = &message->original_header;
    const char *boundary = compose_boundary(arena).data;
    const str subject = utf8_truncate(header_text(header, "Subject"), LONGEST_SUBJECT);
    struct composer out = {.eol = STR("\n")};
    compose_basics(
        &out, envelope->now, envelope->original_recipient, envelope->sender,
        literal_field_value(arena, arena_printf(arena, "Rejected: %.*s", STR_ARG(subject))));
    compose_references(&out, header);
    compose_line(&out, "Auto-Submitted: auto-replied");
    compose_line(&out, "Content-Type: multipart/report; report-type=disposition-notification;");
    compose_line(&out, " boundary=\"%s\"", boundary);
    compose_empty_line(&out);
    compose_line(&out, "--%s", boundary);
    compose_text_entity(
        &out, arena_printf(arena, "The recipient's mail filter rejected your message:\n\n%.*s\n",
                           STR_ARG(reason)));
    compose_empty_line(&out);
    compose_line(&out, "--%s", boundary);
    add_disposition(&out, envelope, header);
    compose_line(&out, "--%s", boundary);
    add_original_header(&out, header);
    compose_line(&out, "--%s--", boundary);
    return compose_finish(&out, arena);
}
