#include "mail/outgoing/entity_field.h"

#include "base/utf8.h"
#include "mail/header.h"
#include "mime/charset.h"
#include "mime/params.h"

enum { LONGEST_LINE = 998, LONGEST_PIECE = 900, LONGEST_NAME = 64, SECTION_BYTES = 60 };

static bool is_field_char(char c)
{
    return c == '\t' || (is_ascii(c) && !is_control(c));
}

bool field_text_is_valid(str text)
{
    while (text.len) {
        const str line = str_chomp(str_cut_line(&text));
        if (line.len > LONGEST_LINE || !str_all(line, is_field_char) ||
            (text.len && !is_blank(text.data[0])))
            return false;
    }
    return true;
}

bool field_has_parameters(str name)
{
    return str_in(name, "Content-Type Content-Disposition");
}

static bool is_attribute_char(char c)
{
    return is_alnum(c) || is_one_of(c, "!#$&+-.^_`|~");
}

/* Takes the text up to the next semicolon that is not quoted. */
static str cut_parameter(str *rest)
{
    size_t len = 0;
    for (bool is_quoted = false; len < rest->len && (is_quoted || rest->data[len] != ';'); len++) {
        if (is_quoted && rest->data[len] == '\\')
            len++;
        else if (rest->data[len] == '"')
            is_quoted = !is_quoted;
    }
    const str parameter = str_trim(str_head(*rest, len));
    *rest = str_skip(*rest, len + 1);
    return parameter;
}

static void add_unquoted(struct buf *out, str value)
{
    const bool is_quoted = str_starts(value, "\"");
    value = str_slice(value, is_quoted, value.len - (is_quoted && str_ends(value, "\"")));
    for (size_t i = 0; i < value.len; i++) {
        i += is_quoted && value.data[i] == '\\' && i + 1 < value.len;
        if (value.data[i] != '\r' && value.data[i] != '\n')
            buf_add_char(out, value.data[i]);
    }
}

static void start_parameter(struct composer *out)
{
    buf_add_char(&out->text, ';');
    compose_empty_line(out);
    buf_add_char(&out->text, ' ');
}

static void add_percent_encoded(struct buf *out, str text)
{
    for (size_t i = 0; i < text.len; i++) {
        if (is_attribute_char(text.data[i]))
            buf_add_char(out, text.data[i]);
        else
            buf_printf(out, "%%%02X", (unsigned char)text.data[i]);
    }
}

/*
 * Writes a parameter in RFC 2231 sections. No section splits a character, since some mail readers
 * decode each section by itself.
 */
static void add_sections(struct composer *out, str name, str text)
{
    const bool is_split = text.len > SECTION_BYTES;
    for (size_t number = 0; !number || text.len; number++) {
        const str section = utf8_truncate(text, SECTION_BYTES);
        start_parameter(out);
        buf_add(&out->text, name);
        if (is_split)
            buf_printf(&out->text, "*%zu", number);
        buf_add_text(&out->text, number ? "*=" : "*=utf-8''");
        add_percent_encoded(&out->text, section);
        text = str_skip(text, section.len);
    }
}

/* `written_name` may end in an RFC 2231 suffix, such as "*" or "*0*". A section number is kept. */
static void add_encoded_parameter(struct composer *out, str written_name, str value)
{
    struct buf bytes = {0}, decoded = {0}, text = {0};
    str suffix = written_name;
    const str name = str_cut(&suffix, '*');
    add_unquoted(&bytes, value);
    str raw = buf_str(&bytes), charset = STR_NONE;
    if (str_ends(written_name, "*")) {
        if (str_has(raw, "'") && (!suffix.len || str_is(suffix, "0*"))) {
            charset = str_cut(&raw, '\'');
            str_cut(&raw, '\'');
        }
        (void)percent_decode(&decoded, raw);
        raw = buf_str(&decoded);
    }
    charset_convert(&text, charset, raw);
    uint64_t number;
    if (str_cut_number(&suffix, &number)) {
        start_parameter(out);
        buf_printf(&out->text, "%.*s*%u*=%s", STR_ARG(name), (unsigned)number,
                   number ? "" : "utf-8''");
        add_percent_encoded(&out->text, utf8_truncate(buf_str(&text), LONGEST_PIECE / 3));
    } else {
        add_sections(out, name, buf_str(&text));
    }
    buf_free(&text);
    buf_free(&decoded);
    buf_free(&bytes);
}

static bool is_name_char(char c)
{
    return is_attribute_char(c) || c == '*';
}

static void add_parameter(struct composer *out, str parameter, str boundary)
{
    str value = parameter;
    const str name = str_trim(str_cut(&value, '='));
    value = str_trim(value);
    if (!name.len || name.len > LONGEST_NAME || !str_all(name, is_name_char) ||
        !str_has(parameter, "=") || (boundary.data && str_starts_nocase(name, "boundary")))
        return;
    if (parameter.len <= LONGEST_PIECE && field_text_is_valid(parameter) &&
        !str_has(parameter, "*=\"")) {
        start_parameter(out);
        buf_add_lines(&out->text, parameter, out->eol);
    } else {
        add_encoded_parameter(out, name, value);
    }
}

static bool is_type_char(char c)
{
    return is_attribute_char(c) || c == '/';
}

static void compose_with_parameters(struct composer *out, str name, str value, str boundary)
{
    str type = cut_parameter(&value);
    if (!type.len || type.len > LONGEST_PIECE || !str_all(type, is_type_char))
        type = boundary.data                  ? STR("multipart/mixed")
               : str_is(name, "Content-Type") ? STR("application/octet-stream")
                                              : STR("attachment");
    buf_printf(&out->text, "%.*s: %.*s", STR_ARG(name), STR_ARG(type));
    if (boundary.data) {
        start_parameter(out);
        buf_printf(&out->text, "boundary=\"%.*s\"", STR_ARG(boundary));
    }
    while (value.len)
        add_parameter(out, cut_parameter(&value), boundary);
    compose_empty_line(out);
}

void compose_entity_field(struct composer *out, str field, str boundary)
{
    const str name = header_line_name(field), value = str_skip(field, str_find(field, ':') + 1);
    const bool has_parameters = field_has_parameters(name);
    if (field_text_is_valid(field) && !boundary.data &&
        !(has_parameters && str_has(value, "*=\""))) {
        buf_add_lines(&out->text, str_chomp(field), out->eol);
        compose_empty_line(out);
    } else if (has_parameters) {
        compose_with_parameters(out, name, value, boundary);
    } else if (str_in(name, "From To Cc Reply-To Sender")) {
        struct arena scratch = {0};
        compose_mailboxes(out, arena_copy(&scratch, name).data, str_trim(value));
        arena_free(&scratch);
    } else {
        compose_field(out, name, value);
    }
}
