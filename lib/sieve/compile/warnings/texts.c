/* Keys that no header field or body can match. */
#include "sieve/compile/warnings/key.h"

#define NEVER "this never matches: "

/* Procmail's patterns start with the field's name, and people carry that over. */
static bool starts_with_field_name(const struct key *key)
{
    str rest = str_skip(key->text, str_starts(key->text, "^"));
    const bool has_colon = str_has(rest, ":");
    return has_colon && (key->syntax != KEYS_SUBSTRING || rest.len < key->text.len) &&
           str_list_has_nocase(argument_strings(node_argument(key->test, 0)), str_cut(&rest, ':'));
}

static const char *field_mistake(const struct key *key)
{
    const str text = key->text;
    const bool is_anchored = key->syntax == KEYS_WHOLE || key->syntax == KEYS_WILDCARDS;
    if (starts_with_field_name(key))
        return "the value of a field starts after its name; leave the name out of the key";
    if (is_anchored && str_trim(text).len != text.len && str_trim(text).len)
        return NEVER "a field has no white space at its ends; take it out of the key";
    return NULL;
}

const char *text_mistake(const struct key *key)
{
    if ((key->relation.data && !key->must_equal) || key->is_numeric)
        return NULL;
    if (key->syntax != KEYS_REGEX && str_starts(key->text, "^") && is_alnum(str_at(key->text, 1)) &&
        key_is_for(key, "header address envelope"))
        return "\"^\" is plain text here; use :regex, or :matches with \"*\" at the end";
    if (key_is_for(key, "body") && key->must_equal && key->text.len && !str_ends(key->text, "\n") &&
        !node_tag(key->test, "content"))
        return "this is compared with the whole text, up to its last line end; use :contains";
    return key_is_for(key, "header") ? field_mistake(key) : NULL;
}
