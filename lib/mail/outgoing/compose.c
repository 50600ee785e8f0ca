#include "mail/outgoing/compose.h"

#include "base/base64.h"
#include "base/utf8.h"
#include "mail/address.h"
#include "mail/date.h"
#include "mail/mailbox.h"
#include "mime/charset.h"
#include "system/account.h"
#include "system/bsd.h"

#include <inttypes.h>

enum { FOLD_AT = 78, ENCODED_LINE = 76, LONGEST_LINE = 998 };

struct field_writer {
    struct composer *out;
    size_t column;
    bool first;      /* no word has been written yet */
    bool is_literal; /* a word that holds "=?" must be encoded */
};

static struct field_writer start_field(struct composer *out, str name)
{
    buf_add(&out->text, name);
    buf_add_char(&out->text, ':');
    return (struct field_writer){out, name.len + 1, true, false};
}

/* `gap` is the white space before the word; a line break goes in front of it if need be. */
static void add_word(struct field_writer *writer, str gap, str word, size_t width)
{
    if (writer->first || !gap.len)
        gap = STR(" ");
    if (writer->column + gap.len + word.len > (writer->first ? LONGEST_LINE : width)) {
        compose_empty_line(writer->out);
        writer->column = 0;
    }
    buf_add(&writer->out->text, gap);
    buf_add(&writer->out->text, word);
    writer->column += gap.len + word.len;
    writer->first = false;
}

static void add_encoded(struct field_writer *writer, str gap, str text)
{
    enum { OVERHEAD = sizeof " =?UTF-8?B?" + 1, FULL = (ENCODED_LINE - OVERHEAD) / 4 * 3 };
    struct buf word = {0};
    for (; text.len; gap = STR(" ")) {
        const size_t used = writer->column + OVERHEAD;
        const size_t fits = used + 12 < ENCODED_LINE ? (ENCODED_LINE - used) / 4 * 3 : FULL;
        const str piece = utf8_truncate(text, fits);
        word.len = 0;
        buf_add_text(&word, "=?UTF-8?B?");
        base64_add(&word, piece, '/');
        buf_add(&word, str_head(STR("=="), (3 - piece.len % 3) % 3));
        buf_add_text(&word, "?=");
        add_word(writer, gap, buf_str(&word), ENCODED_LINE);
        text = str_skip(text, piece.len);
    }
    buf_free(&word);
}

static str cut_gap(str *rest)
{
    const str gap = str_head(*rest, str_span(*rest, is_blank));
    *rest = str_skip(*rest, gap.len);
    return gap;
}

static void add_plain(struct field_writer *writer, str text)
{
    for (text = str_trim_end(text); text.len;) {
        const str gap = cut_gap(&text);
        add_word(writer, gap, str_cut_word(&text), FOLD_AT);
    }
}

static bool is_unsafe(char c)
{
    return !is_ascii(c) || is_control(c);
}

/* Encodes from the first word that needs it to the last, so that a final <address> stays plain. */
static void add_text(struct field_writer *writer, str text)
{
    size_t from = text.len, to = text.len;
    bool found = false;
    for (str rest = text; rest.len;) {
        const size_t start = text.len - rest.len;
        const str gap = cut_gap(&rest), word = str_cut_word(&rest);
        if (str_any(word, is_unsafe) || (writer->is_literal && str_has(word, "=?")) ||
            gap.len + word.len > LONGEST_LINE - FOLD_AT) {
            from = found ? from : start;
            to = text.len - rest.len;
            found = true;
        }
    }
    add_plain(writer, str_head(text, from));
    add_encoded(writer, STR(" "), str_slice(text, from + (from > 0), to));
    add_plain(writer, str_skip(text, to));
}

static void add_value(struct field_writer *writer, str value)
{
    struct buf text = {0}, joined = {0};
    charset_convert(&text, STR_NONE, str_trim(value));
    buf_add_lines(&joined, buf_str(&text), STR(" "));
    for (size_t i = 0; i < joined.len; i++)
        if (joined.data[i] == '\r')
            joined.data[i] = ' ';
    add_text(writer, buf_str(&joined));
    buf_free(&joined);
    buf_free(&text);
}

void compose_field(struct composer *out, str name, str value)
{
    struct field_writer writer = start_field(out, name);
    add_value(&writer, value);
    buf_add_text(&out->text, writer.first ? " " : "");
    compose_empty_line(out);
}

/* The result is ASCII on one line, which compose_field only folds. */
str literal_field_value(struct arena *arena, str text)
{
    if (!str_has(text, "=?"))
        return text;
    struct composer out = {.eol = STR("")};
    add_value(&(struct field_writer){&out, .first = true, .is_literal = true}, text);
    return buf_finish(&out.text, arena);
}

static void add_phrase(struct field_writer *writer, str phrase)
{
    if (str_all(phrase, is_ascii)) {
        add_plain(writer, phrase);
        return;
    }
    struct buf unquoted = {0}, text = {0};
    address_add_unquoted(&unquoted, phrase);
    charset_convert(&text, STR_NONE, buf_str(&unquoted));
    add_encoded(writer, STR(" "), buf_str(&text));
    buf_free(&text);
    buf_free(&unquoted);
}

void compose_mailboxes(struct composer *out, const char *name, str list)
{
    if (!mailbox_list_is_valid(list)) {
        compose_field(out, str_from(name), list);
        return;
    }
    struct field_writer writer = start_field(out, str_from(name));
    struct buf word = {0};
    for (struct mailbox mailbox; mailbox_parse(mailbox_list_cut(&list), &mailbox); word.len = 0) {
        add_phrase(&writer, mailbox.phrase);
        buf_printf(&word, mailbox.phrase.len ? "<%.*s>%s" : "%.*s%s", STR_ARG(mailbox.address),
                   list.len ? "," : "");
        add_word(&writer, STR(" "), buf_str(&word), ENCODED_LINE);
    }
    compose_empty_line(out);
    buf_free(&word);
}

void compose_empty_line(struct composer *out)
{
    buf_add(&out->text, out->eol);
}

void compose_line(struct composer *out, const char *format, ...)
{
    struct arena arena = {0};
    va_list args;
    va_start(args, format);
    buf_add(&out->text, arena_vprintf(&arena, format, args));
    va_end(args);
    compose_empty_line(out);
    arena_free(&arena);
}

void compose_date(struct composer *out, int64_t now)
{
    buf_add_text(&out->text, "Date: ");
    date_add_rfc5322(&out->text, date_local(now));
    compose_empty_line(out);
}

static uint64_t random_number(void)
{
    return (uint64_t)arc4random() << 32 | arc4random();
}

void compose_message_id(struct composer *out)
{
    compose_line(out, "Message-ID: <sieve.%016" PRIx64 "%08" PRIx32 "@%s>", random_number(),
                 arc4random(), host_name());
}

str compose_boundary(struct arena *arena)
{
    return arena_printf(arena, "=_%016" PRIx64 "%016" PRIx64, random_number(), random_number());
}

static bool is_not_seven_bit(char c)
{
    return !is_ascii(c) || c == '\0' || c == '\r';
}

bool is_seven_bit(str text)
{
    while (text.len) {
        const str line = str_chomp(str_cut_line(&text));
        if (line.len > LONGEST_LINE || str_any(line, is_not_seven_bit))
            return false;
    }
    return true;
}

static void add_quoted_line(struct composer *out, str line)
{
    for (size_t i = 0, column = 0; i < line.len; i++) {
        const char c = line.data[i];
        if (column + 3 >= ENCODED_LINE) {
            compose_line(out, "=");
            column = 0;
        }
        const bool escape =
            is_unsafe(c) || c == '=' || (c == ' ' && i + 1 == line.len) || (c == '-' && !column);
        if (escape)
            buf_printf(&out->text, "=%02X", (unsigned char)c);
        else
            buf_add_char(&out->text, c);
        column += escape ? 3 : 1;
    }
}

void compose_quoted_printable(struct composer *out, str data, bool is_text)
{
    while (data.len) {
        const str line = is_text ? str_cut_line(&data) : data;
        add_quoted_line(out, is_text ? str_chomp(line) : line);
        if (!is_text)
            return;
        if (str_ends(line, "\n"))
            compose_empty_line(out);
    }
}

void compose_text_entity(struct composer *out, str text)
{
    struct buf valid = {0};
    charset_convert(&valid, STR_NONE, text);
    text = buf_str(&valid);
    const bool plain = is_seven_bit(text) && !str_starts(text, "--") && !str_has(text, "\n--");
    compose_line(out, "Content-Type: text/plain; charset=utf-8");
    compose_line(out, "Content-Transfer-Encoding: %s", plain ? "7bit" : "quoted-printable");
    compose_empty_line(out);
    if (plain)
        buf_add_lines(&out->text, text, out->eol);
    else
        compose_quoted_printable(out, text, true);
    buf_free(&valid);
}

void compose_end_line(struct composer *out)
{
    if (!str_ends(buf_str(&out->text), "\n"))
        compose_empty_line(out);
}
