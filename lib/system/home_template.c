#include "system/home_template.h"

#include "base/buf.h"
#include "system/paths.h"

/*
 * Returns the text before the next "%", and advances `*rest` past the variable there. `*letter`
 * gets the variable's letter, or NUL if there is no "%".
 */
static str cut_to_variable(str *rest, char *letter)
{
    const bool has_variable = str_has(*rest, "%");
    const str text = str_cut(rest, '%');
    *rest = str_skip(*rest, str_starts(*rest, "L")); /* Dovecot's modifier for lower case */
    *letter = (char)(!has_variable ? '\0' : rest->len ? rest->data[0] : '?');
    *rest = str_skip(*rest, 1);
    return text;
}

/* Counts the variables that are among `letters`, or without `are_among` those that are not. */
static size_t count_variables(str pattern, const char *letters, bool are_among)
{
    size_t count = 0;
    for (char letter; pattern.len;) {
        cut_to_variable(&pattern, &letter);
        count += letter && is_one_of(letter, letters) == are_among;
    }
    return count;
}

bool home_template_is_valid(str pattern, bool may_name_home)
{
    return !count_variables(pattern, may_name_home ? "undh%" : "und%", false);
}

bool home_template_has_variable(str pattern)
{
    return count_variables(pattern, "undh", true);
}

bool home_template_has_domain(str pattern)
{
    return count_variables(pattern, "d", true);
}

str home_template_expand(str pattern, const char *address, const char *home, struct arena *arena)
{
    const str whole = str_from(address), user = str_head(whole, str_find_last(whole, '@'));
    struct buf path = {0};
    /* The pattern is tested before expansion, so that an address cannot supply a leading "~". */
    if (pattern.len && path_is_relative(pattern) && !str_starts(pattern, "%h"))
        buf_printf(&path, "%s/", home);
    for (char letter; pattern.len;) {
        buf_add(&path, cut_to_variable(&pattern, &letter));
        buf_add(&path, letter == 'u'   ? whole
                       : letter == 'n' ? user
                       : letter == 'd' ? str_skip(whole, user.len + 1)
                       : letter == 'h' ? str_from(home)
                       : letter == '%' ? STR("%")
                                       : STR(""));
    }
    return buf_finish(&path, arena);
}
