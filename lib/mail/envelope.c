#include "mail/envelope.h"

#include "base/utf8.h"
#include "mail/address.h"
#include "mail/date.h"
#include "mail/mailbox.h"
#include "system/account.h"

#include <stdlib.h>
#include <time.h>

enum { LONGEST_ADDRESS = 900 };

str cut_preamble(str *start)
{
    str rest = utf8_skip_bom(*start), line = STR("");
    if (str_starts(rest, "From ") && !header_line_name(rest).len && str_has(rest, "\n")) {
        line = str_cut_line(&rest);
        *start = rest;
    }
    if (header_line_name(*start).len)
        *start = utf8_skip_bom(*start);
    return line;
}

str getmail_header_break(str start)
{
    str rest = start, line;
    while (str_chomp(line = str_cut_line(&rest)).len) {
        const str name = header_line_name(line);
        if (!is_blank(line.data[0]) && !str_in(name, "Return-Path Delivered-To Received") &&
            !str_starts_nocase(name, "X-getmail-"))
            return STR("");
    }
    const size_t bom_len = rest.len - utf8_skip_bom(rest).len;
    return bom_len && rest.len + line.len < start.len && header_line_name(rest).len
               ? (str){line.data, line.len + bom_len}
               : STR("");
}

/*
 * Advances `*rest` past the next field that has one of the space-separated names, and returns its
 * value, or STR_NONE. This reads raw bytes, because the header is parsed only after it has been
 * decided whether to add a Return-Path field.
 */
static str cut_field_value(str *rest, const char *names)
{
    for (str line; str_chomp(line = str_cut_line(rest)).len;) {
        const str name = header_line_name(line);
        if (!name.len || !str_in(name, names))
            continue;
        while (is_blank(str_at(*rest, 0)))
            line.len += str_cut_line(rest).len;
        str_cut(&line, ':');
        return line;
    }
    *rest = STR("");
    return STR_NONE;
}

static str first_field(str start, const char *name)
{
    return cut_field_value(&start, name);
}

static str parse_path(struct arena *arena, str text)
{
    return text.data ? address_from_path(arena, str_head(text, LONGEST_ADDRESS)) : STR_NONE;
}

/*
 * Postfix replaces unusual bytes by "_" in its environment variables, but not in the fields that it
 * adds. Returns the address in `field` if `given` is its sanitized form, and else `given`.
 */
static str unsanitize(struct arena *arena, str given, str field)
{
    if (!str_has(given, "_") || !field.data)
        return given;
    const struct address address = address_from_envelope(arena, parse_path(arena, field));
    const str exact =
        arena_printf(arena, "%.*s@%.*s", STR_ARG(address.local), STR_ARG(address.domain));
    if (exact.len != given.len)
        return given;
    for (size_t i = 0; i < exact.len; i++)
        if (given.data[i] != (is_alnum(exact.data[i]) || is_one_of(exact.data[i], "!@%-_=+:,./")
                                  ? exact.data[i]
                                  : '_'))
            return given;
    return address.all;
}

static str unsanitize_from(struct arena *arena, str given, str start, const char *name)
{
    return str_has(given, "_") ? unsanitize(arena, given, first_field(start, name)) : given;
}

static str from_line_sender(str line)
{
    line = str_trim(str_skip(line, 5));
    size_t len = 0;
    for (bool quoted = false; len < line.len && (quoted || !is_space(line.data[len])); len++)
        quoted ^= line.data[len] == '"';
    return len && !str_is(str_head(line, len), "-") ? str_head(line, len) : STR_NONE;
}

static const char *variable(const struct envelope_flags *flags, const char *name)
{
    return flags->ignore_environment ? NULL : getenv(name);
}

/* getmail writes "unknown" where it knows no sender. */
static str sender_from(struct arena *arena, str text)
{
    const str sender = parse_path(arena, text);
    return str_is(sender, "unknown") ? STR_NONE : sender;
}

static void gather_sender(struct envelope *envelope, struct arena *arena,
                          const struct envelope_flags *flags, str start)
{
    str field = cut_field_value(&start, "Return-Path");
    if (field.data && !sender_from(arena, field).data)
        field = first_field(start, "Return-Path");
    str sender =
        sender_from(arena, str_from(flags->sender ? flags->sender : variable(flags, "SENDER")));
    envelope->sender_from_caller = sender.data;
    if (!sender.data)
        sender = sender_from(arena, from_line_sender(envelope->from_line));
    if (!sender.data)
        sender = sender_from(arena, field);
    envelope->sender = unsanitize(arena, sender, field);
}

static str first_given(struct arena *arena, str first, str second)
{
    return parse_path(arena, str_trim(first).len    ? first
                             : str_trim(second).len ? second
                                                    : STR_NONE);
}

static str qualified(struct arena *arena, str address, const char *domain)
{
    return str_has(address, "@") ? address
                                 : arena_printf(arena, "%.*s@%s", STR_ARG(address),
                                                domain && *domain ? domain : host_name());
}

/*
 * Returns the address in the topmost field with one of the names. The last server or the fetcher
 * wrote that field; any that the sender wrote lie below it.
 */
static str recorded_recipient(struct arena *arena, str start, const char *names)
{
    for (str value; (value = cut_field_value(&start, names)).data;) {
        const str address = parse_path(arena, mailbox_list_cut(&value));
        if (str_has(address, "@"))
            return address;
    }
    return STR_NONE;
}

/*
 * Returns the original recipient according to the header, or STR_NONE. If -r was given, the header
 * is believed only where it adds a "+detail" to that address.
 */
static str original_from_header(struct arena *arena, const struct envelope_flags *flags, str start,
                                str final)
{
    str recorded = flags->ignore_environment && !flags->recipient
                       ? recorded_recipient(arena, start, "X-Original-To")
                       : STR_NONE;
    if (!recorded.data)
        recorded = recorded_recipient(arena, start, "X-Original-To Envelope-to Delivered-To");
    if (!recorded.data || !str_from(flags->recipient).len)
        return recorded;
    return recorded.len > final.len &&
                   str_equal_nocase(address_without_detail(arena, recorded, flags->delimiters),
                                    final)
               ? recorded
               : STR_NONE;
}

/* OpenSMTPD before 7.6 has no $ORIGINAL_RECIPIENT, only $LOCAL and $DOMAIN. */
static str original_from_variables(struct arena *arena, const struct envelope_flags *flags)
{
    const char *whole = variable(flags, "ORIGINAL_RECIPIENT"), *local = variable(flags, "LOCAL"),
               *domain = variable(flags, "DOMAIN");
    if (whole || !str_from(local).len || !str_from(domain).len)
        return str_from(whole);
    const str joined = arena_printf(arena, "%s@%s", local, domain);
    return str_equal_nocase(joined, str_from(variable(flags, "RECIPIENT"))) ? STR_NONE : joined;
}

static bool original_is_given(struct arena *arena, const struct envelope_flags *flags)
{
    return flags->original_recipient || str_from(variable(flags, "RECIPIENT")).len ||
           original_from_variables(arena, flags).len;
}

static void gather_recipients(struct envelope *envelope, struct arena *arena,
                              const struct envelope_flags *flags, str start)
{
    const bool is_address = str_has(str_from(flags->original_recipient), "@");
    const str stated_original = is_address ? str_from(flags->original_recipient) : STR_NONE;
    const str mta_final = str_from(variable(flags, "RECIPIENT")),
              mta_original = original_from_variables(arena, flags);
    const char *domain = variable(flags, "DOMAIN");
    str final = first_given(arena, flags->recipient ? str_from(flags->recipient) : mta_final,
                            stated_original);
    str original = first_given(arena, stated_original,
                               flags->recipient ? str_from(flags->recipient) : mta_original);
    if (!original_is_given(arena, flags))
        original = first_given(
            arena, original_from_header(arena, flags, start, qualified(arena, final, domain)),
            original);
    if (flags->ignore_environment && !final.len)
        final = recorded_recipient(arena, start, "Delivered-To");
    envelope->extension = is_address ? STR_NONE : str_from(flags->original_recipient);
    if (!final.len) {
        final = parse_path(arena, str_from(account_name()));
        if (!original.len && envelope->extension.len)
            original = parse_path(arena, arena_printf(arena, "%s%c%s", final.data,
                                                      *flags->delimiters ? *flags->delimiters : '+',
                                                      envelope->extension.data));
    }
    final = qualified(arena, final, domain);
    envelope->recipient = unsanitize_from(arena, final, start, "Delivered-To");
    envelope->original_recipient = unsanitize_from(
        arena, original.len ? qualified(arena, original, domain) : envelope->recipient, start,
        "X-Original-To");
}

void envelope_gather(struct envelope *envelope, struct arena *arena,
                     const struct envelope_flags *flags, str from_line, str start)
{
    *envelope = (struct envelope){.now = time(NULL)};
    if (from_line.len)
        envelope->from_line = arena_printf(arena, "%.*s\n", STR_ARG(str_chomp(from_line)));
    gather_sender(envelope, arena, flags, start);
    gather_recipients(envelope, arena, flags, start);
    envelope->sender_from_option = flags->sender != NULL;
}

void envelope_restore_given(struct envelope *envelope, struct arena *arena,
                            const struct envelope_flags *flags)
{
    struct envelope given;
    envelope_gather(&given, arena, flags, STR(""), STR(""));
    if (given.sender_from_caller)
        envelope->sender = unsanitize(arena, given.sender, envelope->sender);
    if (!flags->ignore_environment)
        envelope->recipient = unsanitize(arena, given.recipient, envelope->recipient);
    if (!flags->ignore_environment && original_is_given(arena, flags))
        envelope->original_recipient =
            unsanitize(arena, given.original_recipient, envelope->original_recipient);
}

/* A Return-Path that contradicts -f or $SENDER was written by the sender, and does not count. */
static bool has_return_path(const struct envelope *envelope, struct arena *arena, str start)
{
    const str field = first_field(start, "Return-Path");
    return field.data && (!envelope->sender_from_caller ||
                          str_equal(address_from_envelope(arena, parse_path(arena, field)).all,
                                    address_from_envelope(arena, envelope->sender).all));
}

str envelope_return_path(const struct envelope *envelope, struct arena *arena, str start)
{
    if (!envelope->sender.data || has_return_path(envelope, arena, start))
        return STR("");
    struct buf field = {0};
    buf_add_text(&field, "Return-Path: <");
    buf_add(&field, address_from_envelope(arena, envelope->sender).all);
    buf_add_text(&field, str_ends(str_cut_line(&start), "\r\n") ? ">\r\n" : ">\n");
    return buf_finish(&field, arena);
}

str envelope_mbox_line(const struct envelope *envelope, struct arena *arena)
{
    if (envelope->from_line.len)
        return envelope->from_line;
    struct buf line = {0};
    buf_add_text(&line, "From ");
    const str sender = envelope->sender.len ? envelope->sender : STR("MAILER-DAEMON");
    for (size_t i = 0; i < sender.len; i++)
        buf_add_char(&line, (char)(sender.data[i] == ' ' ? '_' : sender.data[i]));
    buf_add_text(&line, "  ");
    date_add_from_line(&line, date_local(envelope->now));
    buf_add_char(&line, '\n');
    return buf_finish(&line, arena);
}

str envelope_procmail_line(const struct envelope *envelope, struct arena *arena)
{
    struct envelope named = *envelope;
    if (!named.sender.data)
        named.sender = str_from(account_invoker());
    return envelope_mbox_line(&named, arena);
}

bool envelope_is_for(const struct envelope *envelope, str address)
{
    return str_equal_nocase(address, envelope->recipient) ||
           str_equal_nocase(address, envelope->original_recipient);
}
