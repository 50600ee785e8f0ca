#include "mime/params.h"

#include "mime/charset.h"
#include "mime/words.h"

#include <stdlib.h>
#include <string.h>

struct parameter {
    str name, value; /* the value without its outer quotes */
    bool quoted;
    bool extended;    /* name* or name*N*: percent-encoded */
    bool numbered;    /* name*N */
    uint64_t section; /* N */
};

enum { MOST_SECTIONS = 4096 };

str skip_comments(str text)
{
    size_t at = 0;
    for (size_t depth = 0; at < text.len; at++) {
        const char c = text.data[at];
        if (c == '(')
            depth++;
        else if (depth && c == ')')
            depth--;
        else if (depth && c == '\\')
            at++;
        else if (!depth && !is_space(c))
            break;
    }
    return str_skip(text, at);
}

static bool is_token_char(char c)
{
    return !is_control(c) && !is_one_of(c, " ()<>@,;:\\\"/[]?=");
}

static str cut_token(str *rest)
{
    *rest = skip_comments(*rest);
    const str token = str_head(*rest, str_span(*rest, is_token_char));
    *rest = skip_comments(str_skip(*rest, token.len));
    return token;
}

struct media_type params_media_type(str field)
{
    field = skip_comments(field);
    field = str_skip(field, str_starts(field, "\""));
    struct media_type media = {cut_token(&field), STR("")};
    if (str_starts(field, "/")) {
        field = str_skip(field, 1);
        media.subtype = cut_token(&field);
    }
    return media;
}

/* An unquoted value runs to the semicolon, a comment or the next name=, spaces and all. */
static size_t unquoted_len(str text)
{
    size_t len = 0;
    while (len < text.len && text.data[len] != ';') {
        const size_t gap = str_span(str_skip(text, len), is_space);
        const str next = str_skip(text, len + gap);
        if (gap && str_starts(next, "(")) {
            const str after = skip_comments(str_head(next, 256));
            if (!after.len || after.data[0] == ';')
                break;
        }
        if (gap && is_alpha(str_at(next, 0)) && str_at(next, str_span(next, is_token_char)) == '=')
            break;
        len += gap ? gap : 1;
    }
    return len;
}

static void cut_value(str *rest, struct parameter *parameter)
{
    parameter->quoted = str_starts(*rest, "\"");
    *rest = str_skip(*rest, parameter->quoted);
    size_t len = parameter->quoted ? 0 : unquoted_len(*rest);
    while (parameter->quoted && len < rest->len && rest->data[len] != '"')
        len += rest->data[len] == '\\' ? 2 : 1;
    parameter->value = parameter->quoted ? str_head(*rest, len) : str_trim(str_head(*rest, len));
    *rest = str_skip(*rest, len + parameter->quoted);
}

static bool next_parameter(str *rest, struct parameter *parameter)
{
    while (rest->len) {
        str name = cut_token(rest);
        if (!name.len || !str_starts(*rest, "=")) {
            *rest = str_skip(*rest, !name.len);
            continue;
        }
        *parameter = (struct parameter){.extended = str_ends(name, "*")};
        parameter->name = str_cut(&name, '*');
        parameter->numbered = str_cut_number(&name, &parameter->section);
        *rest = str_skip(*rest, 1);
        *rest = str_skip(*rest, str_span(*rest, is_space));
        cut_value(rest, parameter);
        return true;
    }
    return false;
}

bool percent_decode(struct buf *out, str text)
{
    bool valid = true;
    while (text.len) {
        const int byte = text.data[0] == '%' ? hex_pair(str_skip(text, 1)) : -1;
        valid &= byte >= 0 || text.data[0] != '%';
        buf_add_char(out, (char)(byte < 0 ? text.data[0] : byte));
        text = str_skip(text, byte < 0 ? 1 : 3);
    }
    return valid;
}

/* The length of a fold with a tab at the start of the text, with the blanks around it; or 0. */
static size_t tab_fold_length(str text)
{
    const str fold = str_head(text, str_span(text, is_space));
    return str_has(str_skip(fold, str_find(fold, '\n')), "\t") ? fold.len : 0;
}

static void add_value(struct buf *out, const struct parameter *parameter, bool spaces_folds)
{
    const str value = parameter->value;
    if (parameter->extended) {
        (void)percent_decode(out, value);
        return;
    }
    for (size_t i = 0; i < value.len; i++) {
        const size_t fold = spaces_folds && (!i || !is_space(value.data[i - 1]))
                                ? tab_fold_length(str_skip(value, i))
                                : 0;
        if (fold) {
            buf_add_char(out, ' ');
            i += fold - 1;
            continue;
        }
        i += parameter->quoted && value.data[i] == '\\' && i + 1 < value.len;
        if (value.data[i] != '\r' && value.data[i] != '\n')
            buf_add_char(out, value.data[i]);
    }
}

static int by_section(const void *left, const void *right)
{
    const struct parameter *a = left, *b = right;
    if (a->section != b->section)
        return a->section < b->section ? -1 : 1;
    return (a->value.data > b->value.data) - (a->value.data < b->value.data);
}

static str cut_charset(struct parameter *first)
{
    str rest = first->value;
    const str charset = str_cut(&rest, '\'');
    if (!first->extended || !str_has(rest, "'"))
        return STR_NONE;
    str_cut(&rest, '\''); /* the language */
    first->value = rest;
    return charset;
}

/* The RFC 2231 form wins over a plain value, which is there for older readers. */
static bool get_parameter(struct buf *out, str field, str name, bool spaces_folds, str *charset)
{
    struct parameter parameter, plain = {0}, *sections = NULL;
    size_t count = 0;
    while (next_parameter(&field, &parameter)) {
        if (!str_equal_nocase(parameter.name, name))
            continue;
        if ((parameter.extended || parameter.numbered) && count < MOST_SECTIONS) {
            sections = xresize(sections, count + 1, sizeof *sections);
            sections[count++] = parameter;
        } else if (!plain.name.data) {
            plain = parameter;
        }
    }
    if (!count) {
        add_value(out, &plain, spaces_folds);
        return plain.name.data != NULL;
    }
    qsort(sections, count, sizeof *sections, by_section);
    *charset = cut_charset(&sections[0]);
    for (size_t i = 0; i < count; i++)
        if (!i || sections[i].section != sections[i - 1].section)
            add_value(out, &sections[i], spaces_folds);
    free(sections);
    return true;
}

bool params_get_bytes(struct buf *out, str field, str name)
{
    str charset;
    return get_parameter(out, field, name, false, &charset);
}

bool params_get_text(struct buf *out, str field, str name, struct raw_text raw)
{
    struct buf bytes = {0};
    str charset = STR_NONE;
    const bool found = get_parameter(&bytes, field, name, raw.shows_folds_as_spaces, &charset);
    if (charset.len)
        charset_convert(out, charset, buf_str(&bytes));
    else
        words_decode(out, buf_str(&bytes), raw);
    buf_free(&bytes);
    return found;
}
