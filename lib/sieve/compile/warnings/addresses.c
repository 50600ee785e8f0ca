/* Keys that no address, or no such part of one, can match. */
#include "sieve/compile/warnings/key.h"

#define NEVER "this never matches: "

/* Whether every value that matches must hold the text. A regex is judged only if it is simple. */
static bool needs(const struct key *key, const char *text)
{
    const str rest = str_skip(key->text, str_search(key->text, str_from(text)));
    return rest.len && (key->syntax != KEYS_REGEX ||
                        !(str_has(key->text, "|") || str_has(key->text, "[") ||
                          str_has(key->text, ")?") || str_has(key->text, ")*") ||
                          str_has(key->text, "\\<") || is_one_of(str_at(rest, 1), "?*{")));
}

static bool is_anchored(const struct key *key)
{
    return key->syntax == KEYS_WHOLE || key->syntax == KEYS_WILDCARDS;
}

static const char *whole_address_mistake(const struct key *key)
{
    const str text = key->text;
    if (is_anchored(key) && str_starts(text, "@"))
        return NEVER "an address does not start with \"@\"; use :domain, and leave the \"@\" out";
    if (is_anchored(key) && str_ends(text, "@"))
        return NEVER "an address does not end in \"@\"; use :localpart, and leave the \"@\" out";
    /* Mail from this machine may have a bare name such as root, but not one with a dot. */
    if (key->must_equal && str_has(text, ".") && !str_has(text, "@"))
        return NEVER "this is compared with the whole address; use :domain or :localpart";
    return NULL;
}

static const char *local_part_mistake(const struct key *key, str part)
{
    if (needs(key, "@"))
        return NEVER "this part of an address ends before the \"@\"; shorten the key, or use :all";
    for (const char *delimiter = key->checker->library->settings->recipient_delimiter;
         key->syntax != KEYS_REGEX && *delimiter; delimiter++) {
        if (str_is(part, "user") && str_find(key->text, *delimiter) < key->text.len)
            return NEVER ":user ends before the delimiter; use :localpart or :detail";
        if (str_is(part, "detail") && str_at(key->text, 0) == *delimiter)
            return NEVER ":detail starts after the delimiter; leave that out";
    }
    return NULL;
}

static const char *domain_mistake(const struct key *key)
{
    if (needs(key, "@"))
        return NEVER ":domain is what follows the \"@\"; write only that, or use :all";
    if (is_anchored(key) && str_starts(key->text, "."))
        return NEVER "a domain does not start with a dot; for subdomains use :matches \"*.NAME\"";
    return NULL;
}

const char *address_mistake(const struct key *key)
{
    const str part = key_address_part(key);
    if (key->relation.data && !key->must_equal)
        return NULL;
    if (!part.len)
        return key_is_for_fields(key, "From To Cc Sender Reply-To") && is_anchored(key) &&
                       str_starts(key->text, "@")
                   ? NEVER "the field does not start with \"@\"; use address :domain without it"
                   : NULL;
    if (str_is(key->text, "<>") && key_is_for(key, "envelope"))
        return NEVER "the null sender is \"\"";
    if (key->syntax != KEYS_REGEX && needs(key, "|"))
        return NEVER "\"|\" is plain text here; write a list of keys in [ ]";
    if (needs(key, ",") && !str_has(key->text, "{") && str_has(key->text, "."))
        return NEVER "this is one key; write a list like [\"a@example.org\", \"b@example.org\"]";
    if (needs(key, "<") || (needs(key, " ") && !str_has(key->text, "\"")))
        return NEVER "an address has no name, spaces or < >; write it bare, or use \"header\"";
    return str_is(part, "all")      ? whole_address_mistake(key)
           : str_is(part, "domain") ? domain_mistake(key)
                                    : local_part_mistake(key, part);
}
