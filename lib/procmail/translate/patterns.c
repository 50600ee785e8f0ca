#include "procmail/translate/patterns.h"

#include "procmail/translate/keys.h"
#include "procmail/translate/shifts.h"

#define RECIPIENT_FIELDS "[\"To\", \"Cc\", \"Bcc\", \"Resent-To\", \"Resent-Cc\"]"
#define ROBOT_NAMES                                                                                \
    "postmaster|postoffice|mailer|sendmail|daemon|uucp|ops|response|root|smtp|server|services?|"   \
    "system|admin|administrator"

enum { DEEPEST_ALTERNATION = 4 };

static struct test test_with(struct translator *translator, const char *name, const char *subject,
                             struct keys keys, bool heeds_case)
{
    if (!keys.type)
        return (struct test){0};
    if (str_is(str_from(keys.type), ":regex"))
        need(translator, "regex");
    return (struct test){
        formatted(translator, "%s%s %s%s%s %s", name, heeds_case ? " :comparator \"i;octet\"" : "",
                  keys.type, *subject ? " " : "", subject, quoted_list(translator, keys.list)),
        false, keys.match_group};
}

static bool is_address_char(char c)
{
    return is_word(c) || is_one_of(c, ".-+=@");
}

/* The addresses, or parts with an "@", that the pattern spells out; else none. */
static struct str_list address_literals(struct translator *translator, str pattern)
{
    if (str_ends(pattern, ".*") && !str_ends(pattern, "\\.*"))
        pattern.len -= 2;
    struct str_list literals = pattern_literals(translator, pattern, true);
    for (size_t i = 0; i < literals.count; i++)
        if (!str_all(literals.items[i], is_address_char) || !str_has(literals.items[i], "@") ||
            str_has(literals.items[i], "..") || str_has(literals.items[i], ".@") ||
            str_starts(literals.items[i], "."))
            literals.count = 0;
    if (literals.count)
        tell_of_shift(translator, SHIFT_ADDRESS);
    return literals;
}

/* What follows ^TO_ or ^TO starts where an address or a word does. */
static struct test recipient_test(struct translator *translator, str pattern, const char *before,
                                  bool heeds_case)
{
    const bool is_anywhere = str_starts(pattern, ".*");
    const struct str_list addresses =
        address_literals(translator, str_skip(pattern, is_anywhere ? 2 : 0));
    bool are_whole = !is_anywhere;
    for (size_t i = 0; i < addresses.count; i++)
        are_whole &= str_has(str_after_last(addresses.items[i], '@'), ".") &&
                     !str_ends(addresses.items[i], ".") && !str_starts(addresses.items[i], "@");
    tell_of_shift(translator, SHIFT_RECIPIENTS);
    if (addresses.count && (are_whole || is_anywhere))
        return test_with(translator, "address", RECIPIENT_FIELDS,
                         (struct keys){are_whole ? ":is" : ":contains", addresses, 0}, heeds_case);
    const struct keys keys = is_anywhere ? pattern_keys(translator, pattern, false)
                                         : pattern_regex(translator, before, pattern);
    return test_with(translator, "header", RECIPIENT_FIELDS, keys, heeds_case);
}

/* Our extension has these exactly. */
static struct test robot_test(struct translator *translator, bool has_lists)
{
    if (!translator->is_portable)
        return (struct test){0};
    need(translator, "regex");
    tell_of_shift(translator, SHIFT_ROBOTS);
    const char *senders =
        formatted(translator,
                  "address :localpart :regex [\"From\", \"Sender\"] \"(^|[^a-z0-9.])(" ROBOT_NAMES
                  "%s)($|[^a-z0-9.])\"",
                  has_lists ? "|majordomo|listserv|owner|request|bounce" : "");
    return (struct test){
        .text = !has_lists ? senders
                           : formatted(translator,
                                       "anyof (exists \"Mailing-List\",\nheader :contains "
                                       "\"Precedence\" [\"junk\", \"bulk\", \"list\"],\n%s)",
                                       senders)};
}

static bool is_field_name_char(char c)
{
    return is_alnum(c) || c == '-';
}

/* Takes `^Name:` off the pattern; or `^Name`, where ".*" follows a name that starts no other. */
static struct str_list cut_field_names(struct translator *translator, str *pattern)
{
    const size_t colon = str_find(*pattern, ':'), wildcard = str_search(*pattern, STR(".*")),
                 len = min_size(colon, wildcard);
    struct str_list names = pattern_literals(translator, str_slice(*pattern, 1, len), false);
    for (size_t i = 0; i < names.count; i++)
        if (!str_all(names.items[i], is_field_name_char) ||
            (wildcard < colon &&
             !str_in(names.items[i],
                     "From To Cc Bcc Sender Subject Reply-To List-Id Message-ID Content-Type "
                     "Return-Path X-Mailer X-Spam-Status X-Spam-Flag")))
            names.count = 0;
    if (len == pattern->len || !str_starts(*pattern, "^"))
        names.count = 0;
    *pattern = str_skip(*pattern, len + (len == colon));
    return names;
}

/* Procmail sees the blank after the colon, which is no part of a value. */
static struct keys value_keys(struct translator *translator, str pattern)
{
    const size_t blank = str_starts(pattern, "[ \t]") || str_starts(pattern, "[\t ]") ? 4
                         : str_starts(pattern, "[ ]")                                 ? 3
                                                      : str_starts(pattern, " ");
    const char repeat =
        (char)(blank && is_one_of(str_at(pattern, blank), "*+?") ? pattern.data[blank] : '\0');
    const bool has_taken_blank = (blank && !is_one_of(repeat, "*?")) || str_starts(pattern, ".+");
    bool is_at_start = true;
    pattern = str_skip(pattern, blank + (repeat != '\0'));
    for (; (str_starts(pattern, ".*") || (!blank && is_at_start && str_starts(pattern, ".+"))) &&
           !is_one_of(str_at(pattern, 2), "*+?");
         is_at_start = false)
        pattern = str_skip(pattern, 2);
    if (str_has(pattern, "=\\?") ||
        (!blank && is_at_start && pattern.len && !str_starts(pattern, "\\/.*")))
        return (struct keys){0};
    if (!has_taken_blank && !is_at_start && str_starts(pattern, " ") &&
        !is_one_of(str_at(pattern, 1), "*+?"))
        return pattern_regex(translator, "(^| )", str_skip(pattern, 1));
    if (!has_taken_blank && may_start_with_blank(pattern) && !translator->is_portable)
        return (struct keys){0};
    return pattern_keys(translator, pattern, is_at_start);
}

static bool holds_addresses(struct str_list names)
{
    for (size_t i = 0; i < names.count; i++)
        if (!str_in(names.items[i], "From To Cc Bcc Sender Reply-To Resent-From Resent-To "
                                    "Resent-Cc Delivered-To X-Original-To"))
            return false;
    return true;
}

static struct test field_test(struct translator *translator, str pattern, bool heeds_case)
{
    const struct str_list names = cut_field_names(translator, &pattern);
    if (!names.count)
        return (struct test){0};
    const char *name_list = quoted_list(translator, names);
    const str after_blank = str_skip(pattern, str_starts(pattern, " "));
    if (str_starts(after_blank, ".*") && holds_addresses(names)) {
        const struct str_list addresses = address_literals(translator, str_skip(after_blank, 2));
        if (addresses.count)
            return test_with(translator, "address", name_list,
                             (struct keys){":contains", addresses, 0}, heeds_case);
    }
    const struct keys keys = value_keys(translator, pattern);
    if (keys.type && !keys.list.items[0].len && names.count == 1 &&
        !str_is(str_from(keys.type), ":is"))
        return (struct test){.text = formatted(translator, "exists %s", name_list)};
    if (keys.type)
        tell_of_shift(translator, SHIFT_DECODED);
    return test_with(translator, "header", name_list, keys, heeds_case);
}

static struct test header_test(struct translator *translator, str pattern, bool heeds_case,
                               unsigned depth);

/* `start` goes before each alternative. */
static struct test any_header_test(struct translator *translator, const char *start,
                                   str alternatives, bool heeds_case, unsigned depth)
{
    const char *all = NULL;
    size_t count = 0;
    for (size_t len = 0; depth < DEEPEST_ALTERNATION;
         alternatives = str_skip(alternatives, len + 1)) {
        len = alternative_length(alternatives);
        const struct test test = header_test(
            translator,
            arena_printf(translator->arena, "%s%.*s", start, STR_ARG(str_head(alternatives, len))),
            heeds_case, depth + 1);
        if (!test.text || test.match_group || str_at(alternatives, len) == ')')
            break;
        all = count++ ? formatted(translator, "%s,\n%s", all, test.text) : test.text;
        if (len == alternatives.len)
            return (struct test){.text =
                                     formatted(translator, count > 1 ? "anyof (%s)" : "%s", all)};
    }
    return (struct test){0};
}

static struct test header_test(struct translator *translator, str pattern, bool heeds_case,
                               unsigned depth)
{
    const bool starts_line = str_starts(pattern, "^");
    if (alternative_length(pattern) < pattern.len)
        return any_header_test(translator, "", pattern, heeds_case, depth);
    if (is_one_group(str_skip(pattern, starts_line)))
        return any_header_test(translator, starts_line ? "^" : "",
                               str_slice(pattern, 1U + starts_line, pattern.len - 1), heeds_case,
                               depth);
    if (is_name_among(pattern, "^FROM_DAEMON ^FROM_MAILER"))
        return robot_test(translator, str_ends(pattern, "DAEMON"));
    if (translator->is_portable && str_starts(pattern, "^From ") && !str_has(pattern, "$") &&
        !str_has(str_skip(pattern, 6), " ")) {
        need(translator, "envelope");
        return test_with(translator, "envelope", "\"from\"",
                         pattern_keys(translator, str_skip(pattern, 6), true), heeds_case);
    }
    if (str_starts(pattern, "^TO_"))
        return recipient_test(translator, str_skip(pattern, 4), "(^|[^-a-zA-Z0-9_.])", heeds_case);
    if (str_starts(pattern, "^TO"))
        return recipient_test(translator, str_skip(pattern, 3), "(^|[^a-zA-Z])", heeds_case);
    return field_test(translator, pattern, heeds_case);
}

/* Implementations differ on the ends of lines, and set no match variables from a body. */
static struct test body_test_for(struct translator *translator, str pattern, bool heeds_case)
{
    if (str_has(pattern, "$") || str_has(pattern, "\\/") || str_has(pattern, "\n"))
        return (struct test){0};
    const struct test test = test_with(translator, "body :raw", "",
                                       pattern_keys(translator, pattern, false), heeds_case);
    if (test.text)
        need(translator, "body");
    return test;
}

static struct test string_test_for(struct translator *translator, str text, str pattern,
                                   bool heeds_case)
{
    const size_t anchor = alternative_length(pattern) < pattern.len ? 0
                          : str_starts(pattern, "^^")               ? 2
                                                                    : str_starts(pattern, "^");
    pattern = str_skip(pattern, anchor);
    if (str_ends(pattern, "^^"))
        pattern =
            arena_printf(translator->arena, "%.*s$", STR_ARG(str_head(pattern, pattern.len - 2)));
    need(translator, "variables");
    return test_with(translator, "string", quoted(translator, text),
                     pattern_keys(translator, pattern, anchor), heeds_case);
}

struct test standard_test_for(struct translator *translator, const char *area, str variable,
                              str pattern, bool heeds_case)
{
    if (variable.len)
        return string_test_for(translator, variable_text(translator, variable), pattern,
                               heeds_case);
    if (str_is(str_from(area), "message"))
        return (struct test){0};
    return str_is(str_from(area), "body") ? body_test_for(translator, pattern, heeds_case)
                                          : header_test(translator, pattern, heeds_case, 0);
}
