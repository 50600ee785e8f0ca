/* Keys that match every value, or nearly. */
#include "match/regex/regex.h"
#include "sieve/compile/warnings/key.h"

#define COMMON_FIELDS "From To Subject Date Message-ID Received Return-Path"

static bool is_star(char c)
{
    return c == '*';
}

/* Whether it matches the empty text, and does so without needing both ends of a line. */
static bool regex_matches_all(const struct key *key)
{
    const str text = key->text;
    const bool has_both_ends = (str_has(text, "^") || str_has(text, "\\A")) &&
                               (str_has(text, "$") || str_search_nocase(text, "\\z") < text.len);
    struct regex regex;
    struct capture whole = {0};
    regex_init(&regex, text, COMPARATOR_OCTET, &key->checker->script->arena);
    const bool matches_all =
        !regex.error && regex_match(&regex, STR(""), NULL) &&
        (!has_both_ends || (regex_match(&regex, STR("\x01"), &(struct captures){&whole, 0, 1}) &&
                            whole.from == whole.to));
    regex_free(&regex);
    return matches_all;
}

/* The ways in which people say "anything" on purpose. */
static bool is_plainly_anything(const struct key *key)
{
    const bool has_address = str_is(key_address_part(key), "all") || key_is_for_fields(key, "From");
    if (key->syntax == KEYS_SUBSTRING)
        return !key->text.len || (has_address && str_is(key->text, "@"));
    if (key->syntax == KEYS_WILDCARDS)
        return (key->text.len && str_all(key->text, is_star)) ||
               (has_address && str_in(key->text, "*@* *@*.*"));
    return key->syntax == KEYS_REGEX &&
           (!key->text.len || str_in(key->text, "^ $ .* (.*) ^.* ^(.*) .*$ (.*)$ ^.*$ ^(.*)$"));
}

/* With other fields, such a key is the usual way to ask whether they exist. */
static bool tests_what_all_mail_has(const struct key *key)
{
    if (key_is_for(key, "body"))
        return !node_tag(key->test, "content");
    if (str_is(key_address_part(key), "detail") || !key_is_for(key, "header address envelope") ||
        node_group(key->test, GROUP_FIELD_VIEW) || node_tag(key->test, "index"))
        return false;
    const struct str_list fields = argument_strings(node_argument(key->test, 0));
    for (size_t i = 0; i < fields.count; i++)
        if (str_in(fields.items[i], COMMON_FIELDS))
            return true;
    return false;
}

/* The command that refuses the message as soon as this test is true, or null. */
static const char *refusal_behind(const struct key *key)
{
    const struct ancestor *above = key->checker->ancestors;
    while (above && above->node->command && str_is(str_from(above->node->command->name), "anyof"))
        above = above->outer;
    for (const struct node *node = above ? above->node->block : NULL; node; node = node->next) {
        const str name = str_from(node->command ? node->command->name : "");
        if (str_in(name, "fileinto keep redirect"))
            return NULL;
        if (str_in(name, "discard reject ereject"))
            return node->command->name;
    }
    return NULL;
}

/* Finds a tag such as [spam] that stands alone. Real classes are in order, as [aeiou] is. */
static bool is_word_in_brackets(str pattern)
{
    pattern = str_skip(pattern, str_starts(pattern, "^"));
    pattern = str_skip(pattern, str_starts(pattern, ".*") ? 2 : 0);
    const str word = str_head(str_skip(pattern, 1), str_span(str_skip(pattern, 1), is_alpha));
    if (!str_starts(pattern, "[") || !str_in(str_skip(pattern, word.len + 1), "] ].* ].*$"))
        return false;
    for (size_t i = 1; word.len >= 3 && i < word.len; i++)
        if (to_lower(word.data[i]) < to_lower(word.data[i - 1]))
            return !str_is(str_head(word, word.len / 2), "aeiou");
    return false;
}

const char *catch_all_mistake(const struct key *key)
{
    const bool is_plain = is_plainly_anything(key);
    if (is_plain && node_keys(key->test)->count > 1)
        return "this key matches everything, so the others count for nothing; take it out";
    if (is_plain && tests_what_all_mail_has(key) && refusal_behind(key))
        return arena_printf(&key->checker->script->arena,
                            "this key matches everything, so \"%s\" takes all mail; %s",
                            refusal_behind(key),
                            key->text.len ? "make it narrower" : "an empty value is :is \"\"")
            .data;
    if (is_plain || key->syntax != KEYS_REGEX)
        return NULL;
    if (is_word_in_brackets(key->text))
        return "this matches any one of these letters, and so nearly everything; for a bracket, "
               "write \\\\[";
    /* A pattern of optional groups may be there to take the value apart. */
    const bool may_capture = str_has(key->text, "(") && !refusal_behind(key) &&
                             key->checker->script->required.traits & TRAIT_VARIABLES;
    return !may_capture && regex_matches_all(key)
               ? "this matches everything, since it needs no character; remove an empty "
                 "alternative, or write + for *"
               : NULL;
}
