#include "mail/envelope.h"

#include "base/account.h"
#include "mail/address.h"
#include "mail/date.h"

#include <stdlib.h>
#include <time.h>

enum { LONGEST_ADDRESS = 900 };

size_t from_line_length(str start)
{
    if (!str_starts(start, "From ") || header_name_length(start))
        return 0;
    const str line = str_cut_line(&start);
    return str_ends(line, "\n") ? line.len : 0;
}

/* Works on the bytes, because the header is not indexed until the Return-Path question is settled.
 */
static str first_field(str start, const char *name)
{
    for (str line; str_chomp(line = str_cut_line(&start)).len;) {
        if (to_lower(line.data[0]) != to_lower(name[0]) ||
            !str_is(str_head(line, header_name_length(line)), name))
            continue;
        while (is_blank(str_at(start, 0)))
            line.len += str_cut_line(&start).len;
        str_cut(&line, ':');
        return line;
    }
    return STR_NONE;
}

static str path(struct arena *arena, str text)
{
    return text.data ? address_from_path(arena, str_head(text, LONGEST_ADDRESS)) : STR_NONE;
}

/* Postfix turns odd bytes into "_" in its variables, but not in the fields that it adds. */
static str repair(struct arena *arena, str given, str field)
{
    if (!str_has(given, "_") || !field.data)
        return given;
    const struct address address = address_from_envelope(arena, path(arena, field));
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

static void gather_sender(struct envelope *envelope, struct arena *arena,
                          const struct envelope_flags *flags, str start)
{
    const str field = first_field(start, "Return-Path");
    str sender = str_from(flags->sender ? flags->sender : variable(flags, "SENDER"));
    if (!sender.data)
        sender = from_line_sender(envelope->from_line);
    envelope->sender = repair(arena, path(arena, sender.data ? sender : field), field);
}

static str first_given(struct arena *arena, str first, str second)
{
    return path(arena, str_trim(first).len ? first : str_trim(second).len ? second : STR_NONE);
}

static str qualified(struct arena *arena, str address, const char *domain)
{
    return str_has(address, "@") ? address
                                 : arena_printf(arena, "%.*s@%s", STR_ARG(address),
                                                domain && *domain ? domain : host_name());
}

static void gather_recipients(struct envelope *envelope, struct arena *arena,
                              const struct envelope_flags *flags, str start)
{
    const bool is_address = str_has(str_from(flags->original_recipient), "@");
    const str stated_original = is_address ? str_from(flags->original_recipient) : STR_NONE;
    const str original_field = first_field(start, "X-Original-To");
    str final = first_given(arena, str_from(flags->recipient), stated_original);
    str original = first_given(arena, stated_original, str_from(flags->recipient));
    if (!flags->recipient && variable(flags, "RECIPIENT"))
        final = first_given(arena, str_from(variable(flags, "RECIPIENT")), final);
    if (flags->ignore_environment && !final.len)
        final = path(arena, first_field(start, "Delivered-To"));
    if (!original.len)
        original =
            first_given(arena,
                        flags->ignore_environment ? original_field
                                                  : str_from(variable(flags, "ORIGINAL_RECIPIENT")),
                        final);
    envelope->extension = is_address ? STR_NONE : str_from(flags->original_recipient);
    if (!final.len) {
        final = path(arena, str_from(account_name()));
        if (!original.len && envelope->extension.len)
            original =
                path(arena, arena_printf(arena, "%s+%s", final.data, envelope->extension.data));
    }
    const char *domain = variable(flags, "DOMAIN");
    envelope->recipient =
        repair(arena, qualified(arena, final, domain), first_field(start, "Delivered-To"));
    envelope->original_recipient =
        original.len ? repair(arena, qualified(arena, original, domain), original_field)
                     : envelope->recipient;
}

void envelope_gather(struct envelope *envelope, struct arena *arena,
                     const struct envelope_flags *flags, str from_line, str start)
{
    *envelope = (struct envelope){.now = time(NULL)};
    if (from_line.len)
        envelope->from_line = arena_printf(arena, "%.*s\n", STR_ARG(str_chomp(from_line)));
    gather_sender(envelope, arena, flags, start);
    gather_recipients(envelope, arena, flags, start);
    envelope->sender_is_stated = flags->sender != NULL;
}

str envelope_return_path(const struct envelope *envelope, struct arena *arena, str start)
{
    if (!envelope->sender.data || first_field(start, "Return-Path").data)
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

bool envelope_is_for(const struct envelope *envelope, str address)
{
    return str_equal_nocase(address, envelope->recipient) ||
           str_equal_nocase(address, envelope->original_recipient);
}
