#include "mail/mailbox.h"

#include "mail/address.h"

#include <string.h>

static bool is_dot_atom(str text)
{
    return text.len && str_all(text, is_atom_or_dot) && !str_starts(text, ".") &&
           !str_ends(text, ".") && !str_has(text, "..");
}

bool is_addr_spec(str text)
{
    const size_t at = str_find_last(text, '@');
    const str local = str_head(text, at), domain = str_skip(text, at + 1);
    return (is_dot_atom(local) || (str_starts(local, "\"") && enclosed_len(local) == local.len)) &&
           is_domain(domain) && (is_dot_atom(domain) || str_starts(domain, "[")) &&
           !str_any(text, is_control);
}

/* The position of the first byte of `wanted` outside quotes and comments. */
static size_t find_unquoted(str text, const char *wanted)
{
    size_t at = 0;
    while (at < text.len && !is_one_of(text.data[at], wanted)) {
        const size_t len = is_one_of(text.data[at], "\"(") ? enclosed_len(str_skip(text, at)) : 1;
        at = len ? at + len : text.len;
    }
    return at;
}

/* Skips white space and comments, and stops at a comment that is never closed. */
static str skip_gap(str text)
{
    for (size_t len = 1; len; text = str_skip(text, len))
        len = str_starts(text, "(") ? enclosed_len(text) : str_span(text, is_space);
    return text;
}

/*
 * Copies the address without white space and comments, which may stand only at its ends and beside
 * "@" and dots. Returns whether the address is valid.
 */
static bool copy_address(str text, struct mailbox *mailbox)
{
    size_t len = 0;
    for (text = skip_gap(text); text.len;) {
        const str piece = str_head(text, text.data[0] == '"' ? enclosed_len(text) : 1);
        const str next = skip_gap(str_skip(text, piece.len));
        if (!piece.len || piece.len > sizeof mailbox->buffer - len ||
            (next.len && next.len + piece.len < text.len && !is_one_of(piece.data[0], "@.") &&
             !is_one_of(next.data[0], "@.")))
            return false;
        memcpy(mailbox->buffer + len, piece.data, piece.len);
        len += piece.len;
        text = next;
    }
    mailbox->address = (str){mailbox->buffer, len};
    return is_addr_spec(mailbox->address);
}

static bool is_plain_phrase_char(char c)
{
    return c == ' ' || (c != '.' && is_atom_or_dot(c));
}

/* By convention, the comment in `ann@example.org (Ann)` is the display name. */
static str name_in_comment(str text)
{
    const str name = str_slice(text, str_find_last(text, '(') + 1, text.len - 1);
    return str_ends(text, ")") && str_all(name, is_plain_phrase_char) ? str_trim(name) : STR("");
}

/* A line break is allowed only as folding. */
static bool has_stray_control(str text)
{
    for (size_t i = 0; i < text.len; i++) {
        if (str_starts(str_skip(text, i), "\r\n") && is_blank(str_at(text, i + 2)))
            i++;
        else if (is_control(text.data[i]) && text.data[i] != '\t')
            return true;
    }
    return false;
}

bool mailbox_parse(str text, struct mailbox *mailbox)
{
    text = str_trim(text);
    if (has_stray_control(text))
        return false;
    const size_t open = find_unquoted(text, "<,;:@");
    if (str_at(text, open) != '<') {
        mailbox->phrase = name_in_comment(text);
        return copy_address(text, mailbox);
    }
    mailbox->phrase = str_trim(str_head(text, open));
    text = skip_gap(str_skip(text, open + 1));
    if (str_starts(text, "@")) /* a source route */
        text = str_skip(text, find_unquoted(text, ":") + 1);
    const size_t close = find_unquoted(text, ">");
    return close < text.len && !skip_gap(str_skip(text, close + 1)).len &&
           copy_address(str_head(text, close), mailbox);
}

str mailbox_list_cut(str *list)
{
    size_t len = find_unquoted(*list, ",<");
    if (str_at(*list, len) == '<') { /* a source route has commas of its own */
        len += find_unquoted(str_skip(*list, len), ">");
        len += find_unquoted(str_skip(*list, len), ",");
    }
    const str item = str_head(*list, len);
    *list = str_skip(*list, item.len + 1);
    return item;
}

bool mailbox_list_is_valid(str list)
{
    struct mailbox mailbox;
    do {
        if (!mailbox_parse(mailbox_list_cut(&list), &mailbox))
            return false;
    } while (list.len);
    return true;
}
