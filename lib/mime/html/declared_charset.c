#include "mime/html/declared_charset.h"

#include "mime/labels.h"

static bool is_label_char(char c)
{
    return is_word(c) || is_one_of(c, "-.:");
}

static bool is_before_label(char c)
{
    return is_space(c) || c == '"' || c == '\'';
}

static str value_after(str tag, const char *name)
{
    const str rest = str_trim(str_skip(tag, str_search_nocase(tag, name) + str_from(name).len));
    const str value = str_skip(rest, 1 + str_span(str_skip(rest, 1), is_before_label));
    return str_starts(rest, "=") ? str_head(value, str_span(value, is_label_char)) : STR("");
}

/*
 * A declaration that was readable as ASCII cannot be in UTF-16. One of UTF-8 or Windows-1252 is
 * ignored too, because mailers recode the text without changing the declaration.
 */
static bool is_better_than_guessing(struct charset charset)
{
    return charset.method == CHARSET_ICONV ||
           (charset.method == CHARSET_TABLE && charset.table != windows_1252);
}

str html_declared_charset(str start)
{
    while ((start = str_skip(start, str_find(start, '<'))).len) {
        if (str_starts(start, "<!--")) {
            start = str_skip(start, str_search(start, STR("-->")));
            continue;
        }
        const str tag = str_cut(&start, '>');
        const str label = str_starts_nocase(tag, "<meta") ? value_after(tag, "charset")
                          : str_starts(tag, "<?xml")      ? value_after(tag, "encoding")
                                                          : STR("");
        if (label.len)
            return is_better_than_guessing(charset_named(label)) ? label : STR_NONE;
    }
    return STR_NONE;
}
