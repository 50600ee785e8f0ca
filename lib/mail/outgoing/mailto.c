#include "mail/outgoing/mailto.h"

#include "mail/header.h"
#include "mail/mailbox.h"
#include "mime/params.h"

static bool is_uri_char(char c)
{
    return c != ' ' && !is_control(c) && !is_one_of(c, "\"<>\\^`{|}#");
}

/* STR_NONE for a bad escape. */
static str decode(struct arena *arena, str text)
{
    struct buf decoded = {0};
    const bool valid = percent_decode(&decoded, text);
    const str result = buf_finish(&decoded, arena);
    return valid ? result : STR_NONE;
}

static const char *add_recipients(struct mailto *mailto, str list, bool is_cc, struct arena *arena)
{
    while (list.len) {
        struct mailbox mailbox;
        if (!mailbox_parse(mailbox_list_cut(&list), &mailbox))
            return "it holds an invalid address";
        const size_t at = mailto->recipient_count;
        if (str_list_has_nocase((struct str_list){mailto->recipients, at}, mailbox.address))
            continue;
        if (at == COUNT_OF(mailto->recipients))
            return "it has more than 32 recipients";
        mailto->recipients[at] = arena_copy(arena, mailbox.address);
        mailto->is_cc[mailto->recipient_count++] = is_cc;
    }
    return NULL;
}

static bool is_reserved(str name)
{
    return str_in(name, "From Sender Bcc Date Message-ID Received Return-Path Auto-Submitted "
                        "MIME-Version") ||
           str_starts_nocase(name, "Content-") || str_starts_nocase(name, "Resent-");
}

static const char *add_field(struct mailto *mailto, str name, str value, struct arena *arena)
{
    if (!header_name_is_valid(name))
        return "it holds an invalid header name";
    if (str_in(name, "To Cc"))
        return add_recipients(mailto, value, str_is(name, "Cc"), arena);
    str *single = str_is(name, "Subject") ? &mailto->subject
                  : str_is(name, "Body")  ? &mailto->body
                                          : NULL;
    if (single && single->data)
        return "it gives the subject or the body twice";
    if (single) {
        *single = value;
    } else if (!is_reserved(name)) {
        struct mailto_field **link = &mailto->fields;
        while (*link)
            link = &(*link)->next;
        *link = NEW(arena, struct mailto_field);
        **link = (struct mailto_field){NULL, name, value};
    }
    return NULL;
}

const char *mailto_parse(struct mailto *mailto, str uri, struct arena *arena)
{
    *mailto = (struct mailto){0};
    if (!str_starts_nocase(uri, "mailto:"))
        return "only mailto: is supported";
    if (!str_all(uri, is_uri_char) || !decode(arena, uri).data)
        return "spaces and special characters must be written as %XX";
    str rest = str_skip(uri, 7);
    const char *fault = add_recipients(mailto, decode(arena, str_cut(&rest, '?')), false, arena);
    while (rest.len && !fault) {
        str field = str_cut(&rest, '&');
        if (!str_has(field, "="))
            return "each field after \"?\" must read name=value";
        const str name = decode(arena, str_cut(&field, '='));
        fault = add_field(mailto, name, decode(arena, field), arena);
    }
    return fault ? fault : mailto->recipient_count ? NULL : "it has no recipient";
}
