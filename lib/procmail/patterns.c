/* Recognises the patterns for which a standard test means exactly the same. */
#include "procmail/translator.h"

#include <string.h>

enum { MOST_ALTERNATIVES = 256, DEEPEST_GROUP = 8 };

struct literals {
    str items[MOST_ALTERNATIVES];
    size_t count;
};

static bool is_special(char c)
{
    return is_one_of(c, "\\.[]()*+?|^$");
}

/* "\<", "\>" and "\/" mean more than the character, and so does a letter's escape in POSIX. */
static bool is_plain_escape(str text)
{
    return str_starts(text, "\\") && text.len > 1 &&
           (is_special(text.data[1]) || is_one_of(text.data[1], "@-:!=_#%&,;~\" "));
}

static str without_wildcard_ends(str pattern)
{
    while (str_starts(pattern, ".*") && !is_one_of(str_at(pattern, 2), "*+?"))
        pattern = str_skip(pattern, 2);
    for (const char *const *end = (const char *const[]){".*$", ".*", NULL}; *end; end++)
        if (str_ends(pattern, *end) &&
            !str_ends(str_head(pattern, pattern.len - strlen(*end)), "\\"))
            pattern.len -= strlen(*end);
    return pattern;
}

/* Reads `text`, or `(one|another)`. */
static bool read_literals(struct translator *translator, str pattern, struct literals *literals)
{
    const bool is_group =
        str_starts(pattern, "(") && str_ends(pattern, ")") && !str_starts(pattern, "()");
    struct buf literal = {0};
    bool is_literal = true;
    pattern = is_group ? str_slice(pattern, 1, pattern.len - 1)
                       : str_skip(pattern, str_starts(pattern, "()") ? 2 : 0);
    for (literals->count = 0; is_literal; pattern = str_skip(pattern, 1)) {
        if (!pattern.len || (is_group && pattern.data[0] == '|')) {
            is_literal = literal.len && literals->count + 1 < MOST_ALTERNATIVES;
            literals->items[literals->count++] = buf_finish(&literal, translator->arena);
            if (!pattern.len)
                break;
        } else {
            is_literal = !is_special(pattern.data[0]) || is_plain_escape(pattern);
            pattern = str_skip(pattern, is_plain_escape(pattern));
            buf_add_char(&literal, pattern.data[0]);
        }
    }
    buf_free(&literal);
    return is_literal;
}

static bool is_class_char(char c)
{
    return is_word(c) || is_one_of(c, ".-@+");
}

static bool is_plain_range(char from, char to)
{
    return from <= to &&
           ((from >= '0' && to <= '9') || (from >= 'a' && to <= 'z') || (from >= 'A' && to <= 'Z'));
}

/* The length of a class that means the same to regcomp, or 0. */
static size_t simple_class_length(str text)
{
    const str inside = str_head(str_skip(text, 1), str_span(str_skip(text, 1), is_class_char));
    for (size_t i = 0; i < inside.len; i++) {
        if (str_at(inside, i + 1) == '-' && is_plain_range(inside.data[i], str_at(inside, i + 2)))
            i += 2;
        else if (inside.data[i] == '-' && i + 1 < inside.len && (i || inside.data[1] == '-'))
            return 0;
    }
    return inside.len && str_at(text, inside.len + 1) == ']' ? inside.len + 2 : 0;
}

/*
 * Whether POSIX reads the pattern as procmail does, and no match can start or end with white
 * space, which Sieve trims from a value. Consumes up to a closing parenthesis.
 */
static bool is_portable(str *rest, unsigned depth)
{
    bool is_first = true, ends_solidly = false;
    while (rest->len && rest->data[0] != ')') {
        const char c = rest->data[0];
        const size_t len = c == '['    ? simple_class_length(*rest)
                           : c == '\\' ? (is_plain_escape(*rest) ? 2U : 0U)
                                       : 1;
        const bool may_be_space = c == '.' || is_blank(rest->data[len ? len - 1 : 0]);
        *rest = str_skip(*rest, len);
        if (!len || !is_ascii(c) || is_control(c) || is_one_of(c, "^$*+?{}]") ||
            (c == '|' && (!depth || !ends_solidly)))
            return false;
        if (c == '(' && (depth == DEEPEST_GROUP || !is_portable(rest, depth + 1) || !rest->len))
            return false;
        *rest = str_skip(*rest, c == '(');
        const char repeat =
            (char)(c != '|' && is_one_of(str_at(*rest, 0), "*+?") ? rest->data[0] : '\0');
        *rest = str_skip(*rest, repeat != '\0');
        const bool is_optional = is_one_of(repeat, "*?");
        if (is_first && (may_be_space || is_optional))
            return false;
        ends_solidly = c != '|' && !may_be_space && (!is_optional || ends_solidly);
        is_first = c == '|';
    }
    return ends_solidly;
}

static bool is_field_name_char(char c)
{
    return is_alnum(c) || c == '-';
}

static bool read_field_names(struct translator *translator, str *pattern, struct literals *names)
{
    if (!str_starts(*pattern, "^") || !str_has(*pattern, ":") ||
        !read_literals(translator, str_skip(str_cut(pattern, ':'), 1), names))
        return false;
    /* Tests see a Return-Path field that the delivery adds; procmail would not. */
    for (size_t i = 0; i < names->count; i++)
        if (!str_all(names->items[i], is_field_name_char) || str_is(names->items[i], "Return-Path"))
            return false;
    return true;
}

static bool is_solid_char(char c)
{
    return c > ' ' && c < 0x7f;
}

/* Sieve decodes encoded words and unfolds, procmail does neither. It shows where people write. */
static bool decoding_shows(const struct literals *names, str key)
{
    if (!str_all(key, is_solid_char) || str_has(key, "=?") || str_has(key, "?=") ||
        str_has(key, "=\\?") || str_has(key, "\\?="))
        return true;
    for (size_t i = 0; i < names->count; i++)
        if (str_in(names->items[i], "Subject Comments Keywords Organization Thread-Topic") ||
            (str_in(names->items[i], "From To Cc Bcc Sender Reply-To Resent-From Resent-To") &&
             !str_has(key, "@")))
            return true;
    return false;
}

const char *header_test_for(struct translator *translator, str pattern)
{
    struct literals names, keys;
    if (!is_constant(pattern) || !read_field_names(translator, &pattern, &names))
        return NULL;
    const char *name_list = quoted_list(translator, (struct str_list){names.items, names.count});
    const bool is_anywhere = str_starts(pattern, ".*");
    pattern = without_wildcard_ends(pattern);
    if (!pattern.len || (is_anywhere && str_is(pattern, "$")))
        return formatted(translator, names.count == 1 ? "exists %s" : "header :contains %s \"\"",
                         name_list);
    const bool is_literal = read_literals(translator, pattern, &keys);
    str rest = pattern;
    if (!is_anywhere || (!is_literal && (!is_portable(&rest, 0) || rest.len)))
        return NULL;
    if (!is_literal)
        keys = (struct literals){{pattern}, 1};
    bool is_raw = false;
    for (size_t i = 0; i < keys.count; i++) {
        if (str_trim(keys.items[i]).len != keys.items[i].len)
            return NULL;
        is_raw |= decoding_shows(&names, keys.items[i]);
    }
    if (is_raw)
        need(translator, VENDOR);
    if (!is_literal)
        need(translator, "regex");
    return formatted(translator, "header %s:%s %s %s", is_raw ? ":raw " : "",
                     is_literal ? "contains" : "regex", name_list,
                     quoted_list(translator, (struct str_list){keys.items, keys.count}));
}

const char *body_test_for(struct translator *translator, str pattern, bool heeds_case)
{
    struct literals keys;
    if (!is_constant(pattern) || str_any(pattern, is_control) ||
        !read_literals(translator, without_wildcard_ends(pattern), &keys))
        return NULL;
    need(translator, "body");
    return formatted(translator, "body :raw%s :contains %s",
                     heeds_case ? " :comparator \"i;octet\"" : "",
                     quoted_list(translator, (struct str_list){keys.items, keys.count}));
}
