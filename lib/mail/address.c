#include "mail/address.h"

#include "mime/charset.h"
#include "mime/params.h"
#include "mime/words.h"

#include <string.h>

/* In a list from address_parse_list, this record precedes the bytes of each address. */
struct record {
    uint32_t all_len;
    uint16_t domain_len;   /* 0 if the address is invalid */
    uint16_t unquoted_len; /* of a copy of the local part after `all`; 0 if that needs no quotes */
};

struct list_parser {
    str rest;
    struct buf item; /* without comments, and with single spaces */
    struct buf *out;
    bool in_angle, after_angle;
    /*
     * Once a quote or comment is found to be unclosed, later ones are taken as unclosed too.
     * Searching for the end of each would take quadratic time.
     */
    bool quote_unclosed, comment_unclosed;
};

static bool is_atom_char(char c)
{
    return is_alnum(c) || !is_ascii(c) || is_one_of(c, "!#$%&'*+-/=?^_`{|}~");
}

bool is_atom_or_dot(char c)
{
    return c == '.' || is_atom_char(c);
}

static bool is_domain_char(char c)
{
    return is_word(c) || !is_ascii(c) || c == '.' || c == '-';
}

static bool is_literal_char(char c)
{
    return is_alnum(c) || is_one_of(c, ".:-");
}

bool is_domain(str text)
{
    if (str_starts(text, "[") && str_ends(text, "]"))
        return str_all(str_slice(text, 1, text.len - 1), is_literal_char);
    return text.len && str_all(text, is_domain_char);
}

size_t enclosed_len(str text)
{
    const char closer = text.data[0] == '(' ? ')' : '"';
    for (size_t i = 1, depth = 1; i < text.len; i++) {
        if (text.data[i] == '\\')
            i++;
        else if (text.data[i] == closer && --depth == 0)
            return i + 1;
        else if (text.data[i] == '(' && closer == ')')
            depth++;
    }
    return 0;
}

void address_add_unquoted(struct buf *out, str text)
{
    for (size_t i = 0; i < text.len; i++) {
        if (text.data[i] == '\\' && i + 1 < text.len)
            buf_add_char(out, text.data[++i]);
        else if (!is_one_of(text.data[i], "\"\r\n"))
            buf_add_char(out, text.data[i]);
    }
}

/* Appends an address to the list. For an invalid one, `domain` is empty and `local` is its text. */
static void add_record(struct buf *out, str local, str domain)
{
    const size_t start = out->len;
    const bool quoted = domain.len && !str_all(local, is_atom_or_dot);
    struct record record = {0, (uint16_t)domain.len, (uint16_t)(quoted ? local.len : 0)};
    buf_add(out, (str){(const char *)&record, sizeof record});
    buf_add_text(out, quoted ? "\"" : "");
    buf_add_quoting(out, local, quoted ? "\"\\" : "");
    buf_add_text(out, quoted ? "\"@" : domain.len ? "@" : "");
    buf_add(out, domain);
    record.all_len = (uint32_t)(out->len - start - sizeof record);
    buf_add(out, str_head(local, record.unquoted_len));
    memcpy(out->data + start, &record, sizeof record);
}

static bool address_next(str *list, struct address *address)
{
    struct record record;
    if (!list->len)
        return false;
    memcpy(&record, list->data, sizeof record);
    const str bytes = str_skip(*list, sizeof record), all = str_head(bytes, record.all_len);
    *list = str_skip(bytes, (size_t)record.all_len + record.unquoted_len);
    *address = (struct address){record.domain_len > 0, all, STR(""),
                                str_skip(all, all.len - record.domain_len)};
    if (record.unquoted_len)
        address->local = str_head(str_skip(bytes, all.len), record.unquoted_len);
    else if (address->valid)
        address->local = str_head(all, all.len - record.domain_len - 1);
    return true;
}

/* Returns false, adding nothing, if `word` is no address. */
static bool add_address(struct buf *out, str word)
{
    const size_t at = str_find_last(word, '@');
    if (at == word.len || word.len > UINT16_MAX / 4)
        return false;
    struct buf converted = {0}, local = {0};
    charset_convert(&converted, STR_NONE, word);
    word = buf_str(&converted);
    const str domain = str_skip(word, str_find_last(word, '@') + 1);
    const str written = str_head(word, word.len - domain.len - 1);
    address_add_unquoted(&local, written);
    const bool valid = local.len && is_domain(domain) &&
                       (str_has(written, "\"") || str_all(written, is_atom_or_dot));
    if (valid)
        add_record(out, buf_str(&local), domain);
    buf_free(&local);
    buf_free(&converted);
    return valid;
}

static str cut_word(str *rest)
{
    size_t len = 0;
    for (bool quoted = false; len < rest->len && (quoted || rest->data[len] != ' '); len++) {
        quoted ^= rest->data[len] == '"';
        len += quoted && rest->data[len] == '\\';
    }
    const str word = str_head(*rest, len);
    *rest = str_skip(*rest, len + 1);
    return word;
}

static void finish_item(struct list_parser *parser)
{
    const str item = str_trim(buf_str(&parser->item));
    bool found = false;
    for (str rest = item; rest.len;)
        found |= add_address(parser->out, cut_word(&rest));
    if (!found && (item.len || parser->in_angle) && !parser->after_angle) {
        struct buf text = {0};
        words_decode(&text, str_head(item, UINT16_MAX), (struct raw_text){0});
        add_record(parser->out, buf_str(&text), STR(""));
        buf_free(&text);
    }
    parser->item.len = 0;
    parser->in_angle = false;
}

/* Collapses white space, and drops it around "@" and dots, where obsolete syntax allows it. */
static void take_space(struct list_parser *parser)
{
    const str item = buf_str(&parser->item);
    parser->rest = str_skip(parser->rest, str_span(parser->rest, is_space));
    if (item.len && !is_one_of(item.data[item.len - 1], " @.") &&
        !is_one_of(str_at(parser->rest, 0), "@.("))
        buf_add_char(&parser->item, ' ');
}

/* Takes a whole quoted string or comment. An opening character that is never closed is dropped. */
static void take_enclosed(struct list_parser *parser, char opener)
{
    bool *unclosed = opener == '"' ? &parser->quote_unclosed : &parser->comment_unclosed;
    const size_t len = *unclosed ? 0 : enclosed_len(parser->rest);
    *unclosed = !len;
    if (opener == '"')
        buf_add(&parser->item, str_head(parser->rest, len));
    else if (!len)
        buf_add_char(&parser->item, ' ');
    parser->rest = str_skip(parser->rest, len ? len : 1);
}

static size_t plain_run_len(str text)
{
    if (text.data[0] == '[') {
        const size_t len = 1 + str_span(str_skip(text, 1), is_literal_char);
        return len + (str_at(text, len) == ']');
    }
    return 1 + str_span(str_skip(text, 1), is_atom_or_dot);
}

static void take_other(struct list_parser *parser, char c)
{
    const bool in_route = parser->in_angle && str_starts(buf_str(&parser->item), "@");
    size_t len = 1;
    if (c == '<' || c == ':') {
        parser->item.len = 0; /* the text so far was a display name, a group name or a route */
        parser->in_angle |= c == '<';
        parser->after_angle = false;
    } else if (c == '>' || c == ';' || (c == ',' && !in_route)) {
        finish_item(parser);
        parser->after_angle = c == '>';
    } else {
        len = plain_run_len(parser->rest);
        buf_add(&parser->item, str_head(parser->rest, len));
    }
    parser->rest = str_skip(parser->rest, len);
}

static void take_next(struct list_parser *parser)
{
    const char c = parser->rest.data[0];
    if (is_space(c))
        take_space(parser);
    else if (c == '"' || c == '(')
        take_enclosed(parser, c);
    else
        take_other(parser, c);
}

str address_parse_list(struct arena *arena, str field)
{
    struct buf out = {0};
    struct list_parser parser = {.rest = field, .out = &out};
    while (parser.rest.len)
        take_next(&parser);
    finish_item(&parser);
    buf_free(&parser.item);
    return buf_finish(&out, arena);
}

bool address_visit_list(str list, struct address_visitor *visitor)
{
    for (struct address address; address_next(&list, &address);)
        if (visitor->visit(visitor, &address))
            return true;
    return false;
}

bool address_visit_field(str field, struct address_visitor *visitor)
{
    struct buf out = {0};
    struct list_parser parser = {.rest = field, .out = &out};
    bool is_done = false;
    for (; parser.rest.len && !is_done; out.len = 0) {
        take_next(&parser);
        if (!parser.rest.len)
            finish_item(&parser);
        is_done = address_visit_list(buf_str(&out), visitor);
    }
    buf_free(&parser.item);
    buf_free(&out);
    return is_done;
}

struct address address_from_envelope(struct arena *arena, str text)
{
    struct buf packed = {0}, local = {0};
    const size_t at = str_find_last(text, '@');
    if (at && at + 1 < text.len && text.len < UINT16_MAX) {
        if (str_starts(text, "\""))
            address_add_unquoted(&local, str_head(text, at));
        else
            buf_add(&local, str_head(text, at));
    }
    add_record(&packed, local.len ? buf_str(&local) : text,
               local.len ? str_skip(text, at + 1) : STR(""));
    buf_free(&local);
    str list = buf_finish(&packed, arena);
    struct address address = {0};
    address_next(&list, &address);
    return address;
}

str address_from_path(struct arena *arena, str text)
{
    text = str_trim(skip_comments(text));
    if (str_starts(text, "<"))
        text = str_trim(str_slice(text, 1, str_find_last(text, '>')));
    if (str_starts(text, "@") && str_has(text, ":"))
        str_cut(&text, ':'); /* a source route */
    if (str_is(text, "MAILER-DAEMON"))
        text.len = 0;
    struct buf clean = {0};
    for (size_t i = 0; i < text.len; i++)
        buf_add_char(&clean, (char)(is_control(text.data[i]) ? '_' : text.data[i]));
    return buf_finish(&clean, arena);
}

size_t address_user_length(str local, const char *delimiters)
{
    size_t len = 0;
    while (len < local.len && !is_one_of(local.data[len], delimiters))
        len++;
    return len;
}

str address_without_detail(struct arena *arena, str text, const char *delimiters)
{
    const struct address address = address_from_envelope(arena, text);
    const str user = str_head(address.local, address_user_length(address.local, delimiters));
    return user.len ? arena_printf(arena, "%.*s@%.*s", STR_ARG(user), STR_ARG(address.domain))
                    : text;
}
