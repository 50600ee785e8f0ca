/* Keys that no address, or no such part of one, can match. */
#include "sieve/compile/warnings/key.h"

#define NEVER "this never matches: "

/*
 * Whether every match of the regex must hold the character. Only a character outside all groups and
 * brackets counts, and only if no quantifier or "|" makes it optional.
 */
static bool regex_needs(str pattern, char wanted)
{
    bool is_needed = false;
    for (size_t i = 0, depth = 0; i < pattern.len; i++) {
        const char c = pattern.data[i];
        if (c == '|' && !depth)
            return false;
        is_needed |= c == wanted && !depth && !is_one_of(str_at(pattern, i + 1), "?*{");
        depth += (size_t)(c == '(' || c == '{') - (size_t)((c == ')' || c == '}') && depth);
        if (c == '\\')
            i++;
        else if (c == '[') /* skips to the last "]", since a class may hold other classes */
            i += str_find_last(str_skip(pattern, i), ']');
    }
    return is_needed;
}

/* Whether every value that matches must hold the character. */
static bool needs(const struct key *key, char c)
{
    return key->syntax == KEYS_REGEX ? regex_needs(key->text, c)
                                     : str_find(key->text, c) < key->text.len;
}

static bool is_anchored(const struct key *key)
{
    return key->syntax == KEYS_WHOLE || key->syntax == KEYS_WILDCARDS;
}

static const char *whole_address_mistake(const struct key *key)
{
    const str text = key->text;
    if (is_anchored(key) ? str_starts(text, "@") : str_starts(text, "^@") && needs(key, '@'))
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
    if (needs(key, '@'))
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
    if (needs(key, '@'))
        return NEVER ":domain is what follows the \"@\"; write only that, or use :all";
    if (is_anchored(key) && str_starts(key->text, "."))
        return NEVER "a domain does not start with a dot; for subdomains use :matches \"*.NAME\"";
    return NULL;
}

static const char *address_field_mistake(const struct key *key)
{
    const str text = key->text;
    const bool is_bare_domain =
        key->must_equal && str_has(text, ".") && !str_has(text, "@") && !str_has(text, " ");
    return key_is_for_fields(key, "From To Cc Sender Reply-To") &&
                   (is_bare_domain || (is_anchored(key) && str_starts(text, "@")))
               ? NEVER
               "this is compared with the whole field; use address :domain, without an \"@\""
               : NULL;
}

const char *address_mistake(const struct key *key)
{
    const str part = key_address_part(key);
    /* A single character may be there to catch a malformed address. */
    if ((key->relation.data && !key->must_equal) || str_has(key->text, "ndisclosed") ||
        (key->syntax == KEYS_SUBSTRING && key->text.len == 1 && !str_is(part, "domain")))
        return NULL;
    if (!part.len)
        return address_field_mistake(key);
    if (str_is(key->text, "<>") && key_is_for(key, "envelope"))
        return node_keys(key->test)->count > 1 ? NULL : NEVER "the null sender is \"\"";
    if (str_starts_nocase(key->text, "mailto:") || str_has(key->text, "://"))
        return NEVER "this is a URL; write the bare address or domain";
    if (key->syntax == KEYS_WILDCARDS && str_starts(key->text, ".*"))
        return NEVER "the dot is plain text here; write \"*\" for \".*\", or use :regex";
    if (key->syntax != KEYS_REGEX && needs(key, '|'))
        return NEVER "\"|\" is plain text here; write a list of keys in [ ]";
    if ((needs(key, ',') || needs(key, ';')) && str_has(key->text, "."))
        return NEVER "this is one key; write a list like [\"a@example.org\", \"b@example.org\"]";
    if (needs(key, '<') || (needs(key, ' ') && !str_has(key->text, "\"")))
        return NEVER "an address has no name, spaces or < >; write it bare, or use \"header\"";
    return str_is(part, "all")      ? whole_address_mistake(key)
           : str_is(part, "domain") ? domain_mistake(key)
                                    : local_part_mistake(key, part);
}
