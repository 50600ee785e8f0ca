#include "sieve/compile/warnings/key.h"

bool key_is_for(const struct key *key, const char *names)
{
    return str_in(str_from(key->test->command->name), names);
}

bool key_is_for_fields(const struct key *key, const char *names)
{
    if (!key_is_for(key, "header") || node_group(key->test, GROUP_FIELD_VIEW))
        return false;
    const struct str_list fields = argument_strings(node_argument(key->test, 0));
    for (size_t i = 0; i < fields.count; i++)
        if (!str_in(fields.items[i], names))
            return false;
    return true;
}

str key_address_part(const struct key *key)
{
    const struct argument *part = node_group(key->test, GROUP_ADDRESS_PART);
    if (key_is_for(key, "envelope") &&
        str_list_has_nocase(argument_strings(node_argument(key->test, 0)), STR("auth")))
        return STR(""); /* a user's name */
    return str_from(part ? part->tag->name : key_is_for(key, "address envelope") ? "all" : "");
}
