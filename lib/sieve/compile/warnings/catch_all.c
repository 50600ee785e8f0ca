/* Keys that match every value, or nearly. */
#include "match/regex/regex.h"
#include "sieve/compile/warnings/key.h"

#define COMMON_FIELDS "From To Subject Date Message-ID Received Return-Path"

static bool is_star(char c)
{
    return c == '*';
}

/* Whether the regex matches the empty text, and does so without needing both ends of a line. */
static bool regex_matches_all(const struct key *key)
{
    const str text = key->text;
    const bool has_both_ends = !(str_starts(text, "^.*") && str_ends(text, ".*$")) &&
                               (str_has(text, "^") || str_has(text, "\\A")) &&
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

/* Whether the key is one of the usual ways to say "anything" on purpose. */
static bool is_plainly_anything(const struct key *key)
{
    const bool has_address =
                   str_is(key_address_part(key), "all") || key_is_for_fields(key, "From To"),
               has_domain = has_address || str_is(key_address_part(key), "domain");
    if (key->syntax == KEYS_SUBSTRING)
        return !key->text.len || (has_address && str_is(key->text, "@")) ||
               (has_domain && str_is(key->text, ".")) ||
               (str_is(key->text, " ") &&
                (key_is_for(key, "body") || key_is_for_fields(key, "Subject")));
    if (key->syntax == KEYS_WILDCARDS)
        return (key->text.len && str_all(key->text, is_star)) ||
               (has_address && str_in(key->text, "*@* *@*.*")) ||
               (has_domain && str_is(key->text, "*.*"));
    return key->syntax == KEYS_REGEX &&
           (!key->text.len ||
            str_in(key->text, "^ $ . .+ .* (.*) ^.* ^(.*) .*$ (.*)$ ^.*$ ^(.*)$"));
}

/*
 * Whether the test looks at something that all mail has. On other fields, a key that matches
 * anything is the usual way to ask whether the field exists.
 */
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

static bool is_named(const struct node *node, const char *names)
{
    return node->command && str_in(str_from(node->command->name), names);
}

/* Whether the key may be there to fill match variables, and not to select mail. */
static bool may_capture(const struct key *key)
{
    return key->syntax != KEYS_SUBSTRING && key->checker->script->required.traits & TRAIT_VARIABLES;
}

/* The command that refuses every message for which this test is true, or null. */
static const char *refusal_behind(const struct key *key)
{
    const struct ancestor *above = key->checker->ancestors;
    while (above && (is_named(above->node, "anyof") ||
                     (is_named(above->node, "allof") && !above->node->tests->next)))
        above = above->outer;
    if (!above || (may_capture(key) && (above->outer || !is_named(above->node, "if"))))
        return NULL;
    for (const struct node *node = above->node->block; node; node = node->next) {
        if (is_named(node, "fileinto keep redirect if"))
            return NULL;
        if (is_named(node, "discard reject ereject"))
            return node->command->name;
    }
    return NULL;
}

/*
 * Whether the letters in brackets look like a word and not like a character class. A real class has
 * its letters in order, as [aeiou] does, or a letter in both cases, or no vowel.
 */
static bool is_word_like(str letters)
{
    bool is_in_order = true, has_vowel = false;
    for (size_t i = 0; i < letters.len; i++) {
        const char letter = letters.data[i], other_case = (char)(letter ^ ('a' ^ 'A'));
        if (str_find(letters, other_case) < letters.len)
            return false;
        is_in_order &= !i || to_lower(letter) > to_lower(letters.data[i - 1]);
        has_vowel |= is_one_of(to_lower(letter), "aeiou");
    }
    return str_in(letters, "ADV EXT") || (letters.len > 3 && has_vowel && !is_in_order);
}

/* Whether the pattern starts with a subject tag such as [spam]. */
static bool is_word_in_brackets(str pattern)
{
    pattern = str_skip(pattern, str_starts(pattern, "^"));
    pattern = str_skip(pattern, str_starts(pattern, ".*") ? 2 : 0);
    const str word = str_head(str_skip(pattern, 1), str_span(str_skip(pattern, 1), is_alpha)),
              rest = str_skip(pattern, word.len + 1);
    return str_starts(pattern, "[") && is_word_like(word) &&
           (str_is(rest, "]") || str_starts(rest, "] ") || str_starts(rest, "]|") ||
            str_starts(rest, "].*"));
}

const char *catch_all_mistake(const struct key *key)
{
    const bool is_plain = is_plainly_anything(key);
    const struct str_list keys = argument_strings(node_keys(key->test));
    if (key->syntax == KEYS_WILDCARDS && key->text.len > 1 && str_all(key->text, is_star))
        return "this matches everything, since each \"*\" is a wildcard; for stars, use :contains";
    if (is_plain && keys.count > 1 &&
        !(may_capture(key) && key->text.data == keys.items[keys.count - 1].data &&
          !refusal_behind(key)))
        return "this key matches everything, so the others count for nothing; take it out";
    if (is_plain && tests_what_all_mail_has(key) && refusal_behind(key))
        return arena_printf(
                   &key->checker->script->arena,
                   "this key matches everything, so \"%s\" takes all mail that gets here; %s",
                   refusal_behind(key),
                   key->text.len ? "make it narrower" : "an empty value is :is \"\"")
            .data;
    if (is_plain || key->syntax != KEYS_REGEX)
        return NULL;
    if (is_word_in_brackets(key->text))
        return "this matches any one of these letters, and so nearly everything; for a bracket, "
               "write \\\\[";
    const bool has_groups_to_read =
        may_capture(key) && str_has(key->text, "(") && !refusal_behind(key);
    return !has_groups_to_read && regex_matches_all(key)
               ? "this matches everything, since it needs no character; remove an empty "
                 "alternative, or write + for *"
               : NULL;
}
