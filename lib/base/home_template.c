#include "base/home_template.h"

#include "base/buf.h"

/* Takes off the text before the next "%", and the variable there. `*letter` is NUL without one. */
static str cut_to_variable(str *rest, char *letter)
{
    const bool has_variable = str_has(*rest, "%");
    const str text = str_cut(rest, '%');
    *rest = str_skip(*rest, str_starts(*rest, "L")); /* Dovecot's modifier for lower case */
    *letter = (char)(!has_variable ? '\0' : rest->len ? rest->data[0] : '?');
    *rest = str_skip(*rest, 1);
    return text;
}

static bool has_only_variables(str pattern, const char *letters)
{
    for (char letter; pattern.len;) {
        cut_to_variable(&pattern, &letter);
        if (letter && !is_one_of(letter, letters))
            return false;
    }
    return true;
}

bool home_template_is_valid(str pattern)
{
    return has_only_variables(pattern, "und%");
}

bool home_template_has_domain(str pattern)
{
    return !has_only_variables(pattern, "un%");
}

str home_template_expand(str pattern, str user, str domain, struct arena *arena)
{
    struct buf path = {0};
    for (char letter; pattern.len;) {
        buf_add(&path, cut_to_variable(&pattern, &letter));
        if (letter == 'u' || letter == 'n')
            buf_add(&path, user);
        if (letter == 'u' && domain.len)
            buf_add_char(&path, '@');
        if (letter == 'u' || letter == 'd')
            buf_add(&path, domain);
        if (letter == '%')
            buf_add_char(&path, '%');
    }
    return buf_finish(&path, arena);
}
