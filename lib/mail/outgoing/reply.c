#include "mail/outgoing/reply.h"

#include "mime/params.h"

enum { MOST_REFERENCES = 20, LONGEST_ID = 900 };

bool is_auto_submitted(const struct header *header)
{
    for (const struct field *field = NULL;
         (field = header_next(header, STR("Auto-Submitted"), field));)
        if (!str_is(params_media_type(field_raw(field)).type, "no"))
            return true;
    return false;
}

/* Whether the first words of `text`, joined, spell `wanted`. So "no-reply" spells "noreply". */
static bool words_spell(str text, str wanted)
{
    for (size_t i = 0; i < text.len; i++) {
        if (!is_alpha(text.data[i]) && (i == 0 || is_alpha(text.data[i - 1])))
            continue;
        if (to_lower(text.data[i]) != wanted.data[0])
            return false;
        wanted = str_skip(wanted, 1);
        if (!wanted.len)
            return !is_alpha(str_at(text, i + 1));
    }
    return false;
}

static bool says_no_reply(str text)
{
    for (size_t i = 0; i < text.len; i++) {
        str phrases = STR("noreply noreplies noresponse donotreply dontreply donotrespond");
        while (phrases.len && (i == 0 || !is_alpha(text.data[i - 1])))
            if (words_spell(str_skip(text, i), str_cut_word(&phrases)))
                return true;
    }
    return false;
}

static bool is_robot(str address)
{
    const str local = str_head(address, str_find_last(address, '@'));
    const str user = str_head(local, str_find(local, '+'));
    return str_in(user, "mailer-daemon listserv majordomo bounce bounces") ||
           str_starts_nocase(user, "owner-") || str_ends_nocase(user, "-request") ||
           str_ends_nocase(user, "-owner") || str_ends_nocase(user, "-bounces") ||
           says_no_reply(user) || says_no_reply(str_skip(address, local.len + 1));
}

static bool visit_author(struct address_visitor *visitor, const struct address *address)
{
    (void)visitor;
    return address->valid && is_robot(address->all);
}

static bool is_from_robot(const struct header *header)
{
    return address_visit_field(header_raw(header, "From"), &(struct address_visitor){visit_author});
}

static bool suppresses_replies(const struct header *header)
{
    for (str rest = header_raw(header, "X-Auto-Response-Suppress"); rest.len;)
        if (str_in(str_trim(str_cut(&rest, ',')), "All OOF AutoReply"))
            return true;
    return false;
}

const char *reply_refusal_reason(const struct header *header, str sender)
{
    if (!sender.len)
        return "the message has no sender";
    if (is_robot(sender) || is_from_robot(header) || is_auto_submitted(header))
        return "the message was sent by a program";
    for (size_t i = 0; i < header->count; i++)
        if (str_in(field_name(&header->fields[i]),
                   "List-Id List-Help List-Subscribe List-Unsubscribe List-Post List-Owner "
                   "List-Archive Mailing-List"))
            return "the message came through a mailing list";
    if (str_in(header_raw(header, "Precedence"), "bulk list junk"))
        return "the message is bulk mail";
    return suppresses_replies(header) ? "the message asks for no automatic replies" : NULL;
}

void compose_basics(struct composer *out, int64_t now, str from, str to, str subject)
{
    compose_date(out, now);
    compose_message_id(out);
    compose_mailboxes(out, "From", from);
    if (to.len)
        compose_mailboxes(out, "To", to);
    compose_field(out, STR("Subject"), subject);
    compose_line(out, "MIME-Version: 1.0");
}

static bool is_id_char(char c)
{
    return c > ' ' && c < 0x7f && c != '<' && c != '>';
}

/* Takes the next well-formed <id> off a field; empty at the end. */
static str cut_id(str *rest)
{
    while ((*rest = str_skip(*rest, str_find(*rest, '<'))).len) {
        const str id = str_head(*rest, str_span(str_skip(*rest, 1), is_id_char) + 2);
        const bool usable = id.len > 2 && id.len <= LONGEST_ID && str_ends(id, ">");
        *rest = str_skip(*rest, usable ? id.len : 1);
        if (usable)
            return id;
    }
    return STR("");
}

void compose_references(struct composer *out, const struct header *original)
{
    str field = header_raw(original, "Message-ID");
    const str id = cut_id(&field);
    if (!id.len)
        return;
    compose_line(out, "In-Reply-To: %.*s", STR_ARG(id));
    field = header_raw(original,
                       header_raw(original, "References").data ? "References" : "In-Reply-To");
    buf_add_text(&out->text, "References:");
    str earlier;
    for (size_t count = 0; count < MOST_REFERENCES && (earlier = cut_id(&field)).len; count++)
        compose_line(out, " %.*s", STR_ARG(earlier));
    compose_line(out, " %.*s", STR_ARG(id));
}

const struct snapshot *compose_finish(struct composer *out, struct arena *arena)
{
    compose_end_line(out);
    const struct snapshot *mail = snapshot_of_text(arena, buf_str(&out->text));
    buf_free(&out->text);
    return mail;
}
