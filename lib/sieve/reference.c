#include "sieve/reference.h"

bool is_identifier(str text)
{
    return text.len && !is_digit(text.data[0]) && str_all(text, is_word);
}

static bool is_name_char(char c)
{
    return is_word(c) || c == '.';
}

static bool is_variable_name(str name)
{
    if (!name.len || str_ends(name, ".") || (is_digit(name.data[0]) && str_has(name, ".")))
        return false;
    while (name.len) {
        const str piece = str_cut(&name, '.');
        if (!piece.len || !(is_identifier(piece) || str_all(piece, is_digit)))
            return false;
    }
    return true;
}

bool cut_global_prefix(str *name)
{
    const bool is_global = str_starts_nocase(*name, "global.") && is_identifier(str_skip(*name, 7));
    *name = str_skip(*name, is_global ? 7 : 0);
    return is_global;
}

bool reference_next(str *rest, struct reference *reference)
{
    for (size_t at = 0; (at += str_find(str_skip(*rest, at), '$')) < rest->len; at++) {
        const str inside = str_skip(*rest, at + 2);
        const str name =
            str_head(inside, str_at(*rest, at + 1) == '{' ? str_span(inside, is_name_char) : 0);
        if (str_at(inside, name.len) != '}' || !is_variable_name(name))
            continue;
        *reference = (struct reference){.before = str_head(*rest, at), .name = name};
        str digits = name;
        reference->is_numbered = str_cut_number(&digits, &reference->number);
        reference->is_global = cut_global_prefix(&reference->name);
        *rest = str_skip(inside, name.len + 1);
        return true;
    }
    return false;
}
