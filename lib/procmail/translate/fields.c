#include "procmail/translate/fields.h"

#include "match/procmail/search.h"
#include "procmail/translate/branches.h"
#include "procmail/translate/pieces.h"

#define RECIPIENT_FIELDS "[\"To\", \"Cc\", \"Bcc\", \"Resent-To\", \"Resent-Cc\"]"
#define ALL_RECIPIENT_FIELDS                                                                       \
    "[\"To\", \"Cc\", \"Bcc\", \"Resent-To\", \"Resent-Cc\", \"Resent-Bcc\",\n"                    \
    "\"Original-To\", \"Original-Cc\", \"Original-Bcc\", \"Original-Resent-To\",\n"                \
    "\"Original-Resent-Cc\", \"Original-Resent-Bcc\", \"X-Envelope-To\",\n"                        \
    "\"Apparently-To\", \"Apparently-Resent-To\"]"
#define DAEMON_NAMES                                                                               \
    "postmaster|postoffice|mailer|sendmail|daemon|uucp|ops|response|root|smtp|server|services?|"   \
    "system|admin|administrator"

static bool is_address_char(char c)
{
    return is_word(c) || is_one_of(c, ".-+=@");
}

/*
 * Returns the addresses, or parts with an "@", that the pattern spells out, or no keys. An address
 * test finds less than the pattern does, so there are no keys if a match must not be missed.
 */
static struct keys address_keys(const struct form *form, str pattern)
{
    if (form->strictness.must_not_miss)
        return (struct keys){0};
    struct arena *arena = form->translator->arena;
    const struct str_list literals =
        pattern_literals(arena, without_optional_end(as_sequence(arena, pattern)), true);
    for (size_t i = 0; i < literals.count; i++)
        if (!str_all(literals.items[i], is_address_char) || !str_has(literals.items[i], "@") ||
            str_has(literals.items[i], "..") || str_has(literals.items[i], ".@") ||
            str_starts(literals.items[i], "."))
            return (struct keys){0};
    return (struct keys){literals.count ? ":contains" : NULL, literals, 0};
}

static bool add_addresses(struct form *form, const char *name, const char *subject,
                          struct keys keys)
{
    form_add_difference(form, DIFFERENCE_ADDRESS);
    return form_add_keys(form, name, subject, keys);
}

/* Whether the pattern is about how a value is encoded, which a header test cannot see. */
static bool needs_raw_value(str pattern, bool has_parameters)
{
    for (str signs = STR("=\\? [=][?] =[?] \\?B\\? \\?Q\\?"); signs.len;)
        if (str_search(pattern, str_cut_word(&signs)) < pattern.len)
            return true;
    static const char *const charsets[] = {"utf-8", "iso-8859", "iso-2022", "windows-125",
                                           "koi8",  "gb2312",   "big5",     "ks_c_",
                                           "euc-",  "shift_jis"};
    for (size_t i = 0; i < COUNT_OF(charsets) && !has_parameters; i++)
        if (str_search_nocase(pattern, charsets[i]) < pattern.len)
            return true;
    return str_has(pattern, "[^") && str_has(pattern, "-~");
}

static bool add_header(struct form *form, const char *names, str value)
{
    form_add_difference(form, DIFFERENCE_DECODED);
    return !needs_raw_value(value, str_search_nocase(str_from(names), "\"Content-") <= 1) &&
           form_add_keys(form, "header", names,
                         pattern_keys(form->translator->arena, value, FIELD_VALUE));
}

static bool add_fields(struct form *form, const struct branch *branch)
{
    struct translator *translator = form->translator;
    const char *names = "";
    size_t count = 0;
    bool hold_addresses = true;
    for (const struct name_list *entry = branch->names; entry; entry = entry->next) {
        const char *name = quoted(translator, entry->name);
        names = count++ ? formatted(translator, "%s, %s", names, name) : name;
        hold_addresses &= str_in(entry->name, "From To Cc Bcc Sender Reply-To Resent-From "
                                              "Resent-To Resent-Cc Delivered-To X-Original-To");
    }
    if (count > 1)
        names = formatted(translator, "[%s]", names);
    const bool takes_any =
        matches_anything(pattern_keys(translator->arena, branch->value, FIELD_VALUE));
    /* Sieve cannot tell a value of blanks from none. */
    if (takes_any && branch->needs_blank && form->strictness.must_not_add)
        return (translator->is_portable || !form->strictness.must_not_miss) &&
               add_header(form, names, STR("."));
    if (takes_any && count == 1) {
        if (branch->needs_blank)
            form_add_difference(form, DIFFERENCE_DECODED);
        return form_add_test(form, formatted(translator, "exists %s", names));
    }
    const struct keys addresses = address_keys(form, branch->value);
    return hold_addresses && addresses.type ? add_addresses(form, "address", names, addresses)
                                            : add_header(form, names, branch->value);
}

static bool add_recipients(struct form *form, const struct branch *branch)
{
    if (form->strictness.must_not_miss)
        return add_header(form, ALL_RECIPIENT_FIELDS, branch->value);
    const struct keys parts = address_keys(form, branch->value);
    struct keys whole = address_keys(form, branch->word);
    form_add_difference(form, DIFFERENCE_RECIPIENTS);
    if (parts.type)
        return add_addresses(form, "address", RECIPIENT_FIELDS, parts);
    bool are_whole = whole.type;
    for (size_t i = 0; i < whole.list.count; i++) {
        const str address = whole.list.items[i];
        are_whole &= str_has(str_after_last(address, '@'), ".") && !str_ends(address, ".") &&
                     !str_starts(address, "@");
    }
    whole.type = ":is";
    return are_whole ? add_addresses(form, "address", RECIPIENT_FIELDS, whole)
                     : add_header(form, RECIPIENT_FIELDS, branch->value);
}

/*
 * In the From line a blank and a date follow the sender. Returns the pattern for the sender alone,
 * or STR_NONE if it needs a character that senders do not have.
 */
static str sender_pattern(struct arena *arena, str value)
{
    const str sequence = without_optional_end(as_sequence(arena, value));
    for (str rest = sequence; rest.len;) {
        const struct piece piece = first_piece(rest);
        if (takes_only_blanks(piece.atom) && !piece.rest.len && !is_optional(piece))
            return concatenated(arena, str_head(sequence, sequence.len - rest.len), STR("$"));
        if (!is_optional(piece) && (takes_only_blanks(piece.atom) || str_is(piece.atom, "$") ||
                                    is_one_of(atom_literal(piece.atom), "<>()\"")))
            return STR_NONE;
        rest = piece.rest;
    }
    return sequence;
}

/* Whether the pattern matches MAILER-DAEMON, which a From line has for the null sender. */
static bool matches_null_sender(struct arena *arena, str sender, bool heeds_case)
{
    struct rc_pattern pattern;
    struct rc_search search;
    if (!rc_pattern_parse(&pattern, sender, !heeds_case, arena))
        return false;
    struct sink *sink = rc_search_init(&search, &pattern, NULL);
    sink_write(sink, STR("MAILER-DAEMON"));
    sink_close(sink);
    return search.found;
}

static bool add_envelope(struct form *form, const struct branch *branch)
{
    struct arena *arena = form->translator->arena;
    const str sender = sender_pattern(arena, branch->value);
    if (!sender.data)
        return true;
    form_add_difference(form, DIFFERENCE_FROM_LINE);
    form_needs(form, "envelope");
    const struct keys addresses = address_keys(form, sender);
    if (addresses.type)
        return add_addresses(form, "envelope", "\"from\"", addresses);
    if (has_atom(without_optional_end(branch->value), "$") ||
        !form_add_keys(form, "envelope", "\"from\"", pattern_keys(arena, sender, FIELD_VALUE)))
        return false;
    return form->match_group || !matches_null_sender(arena, sender, form->heeds_case) ||
           form_add_test(form, "envelope :is \"from\" \"\"");
}

/*
 * Approximates ^FROM_DAEMON or ^FROM_MAILER in a portable script. Otherwise it returns false, so
 * that our egrep test is used, which has these macros exactly.
 */
static bool add_daemons(struct form *form, const struct branch *branch)
{
    struct translator *translator = form->translator;
    const bool has_lists = str_ends(branch->value, "DAEMON");
    form_needs(form, "regex");
    form_add_difference(form, DIFFERENCE_DAEMONS);
    const char *senders =
        formatted(translator,
                  "address :localpart :regex [\"From\", \"Sender\"] \"(^|[^a-z0-9.])(" DAEMON_NAMES
                  "%s)($|[^a-z0-9.])\"",
                  has_lists ? "|majordomo|listserv|owner|request|bounce" : "");
    const char *const tests[] = {"exists \"Mailing-List\"",
                                 "header :contains \"Precedence\" [\"junk\", \"bulk\", \"list\"]",
                                 senders};
    for (size_t i = has_lists ? 0 : 2; i < COUNT_OF(tests); i++)
        if (!translator->is_portable || !form_add_test(form, tests[i]))
            return false;
    return true;
}

static bool add_branches(struct form *form, const struct branch *first, bool extracts)
{
    static bool (*const adders[])(struct form *,
                                  const struct branch *) = {[BRANCH_FIELDS] = add_fields,
                                                            [BRANCH_RECIPIENTS] = add_recipients,
                                                            [BRANCH_FROM_LINE] = add_envelope,
                                                            [BRANCH_DAEMONS] = add_daemons};
    /* Procmail extracts from the first line that matches, and the From line is the first of all. */
    for (int round = 0; round < 2; round++) {
        for (const struct branch *branch = first; branch; branch = branch->next) {
            const bool is_early = (branch->kind == BRANCH_FROM_LINE) == extracts;
            if (is_early == !round && !adders[branch->kind](form, branch))
                return false;
        }
    }
    return true;
}

static bool reads_several_lines(const struct branch *first)
{
    return first->next || first->kind == BRANCH_RECIPIENTS || (first->names && first->names->next);
}

bool add_header_tests(struct form *form, str pattern)
{
    const bool extracts = has_atom(pattern, MARK);
    struct branches branches;
    if (!split_into_branches(&branches, form->translator->arena, pattern, form->heeds_case))
        return false;
    form->is_always_true |= branches.matches_always;
    if (branches.matches_always || !branches.first)
        return !extracts;
    if (branches.has_partial_name)
        form_add_difference(form, DIFFERENCE_PARTIAL_NAME);
    if (extracts && reads_several_lines(branches.first))
        form_add_difference(form, DIFFERENCE_MATCH_ORDER);
    return add_branches(form, branches.first, extracts) && form->count &&
           extracts == (form->match_group != 0);
}
