#include "procmail/translate/patterns.h"

#include "base/scan.h"
#include "procmail/translate/fields.h"
#include "procmail/translate/pieces.h"

static bool has_macro(str pattern)
{
    return str_has(pattern, "^TO") || str_has(pattern, "^FROM_");
}

/* Whether it matters to the pattern how many bytes a character has. */
static bool counts_characters(str pattern)
{
    return str_has(pattern, "..") || str_has(pattern, "][^") || str_has(pattern, ".?");
}

/* Sieve's body test sets no match variables, so it cannot stand for a pattern with "\/". */
static bool add_body_test(struct form *form, str pattern)
{
    if (has_atom(pattern, MARK) || has_macro(pattern))
        return false;
    const struct translator *translator = form->translator;
    const struct keys keys =
        pattern_keys(translator->arena, pattern, translator->is_portable ? PLAIN_LINES : LINES);
    form->is_always_true |= matches_anything(keys);
    if (counts_characters(pattern))
        form_add_difference(form, DIFFERENCE_CHARACTERS);
    form_needs(form, "body");
    return form_add_keys(form, "body :raw", "", keys);
}

/* Writes "^^" at the ends of each alternative as "^" and "$", which in one line mean the same. */
static str with_line_anchors(struct arena *arena, str pattern)
{
    struct buf out = {0};
    while (pattern.data) {
        str sequence = cut_alternative(&pattern);
        const bool is_at_start = str_starts(sequence, "^^");
        sequence = str_skip(sequence, is_at_start ? 2 : 0);
        const bool is_at_end = str_ends(sequence, "^^") && !str_ends(sequence, "\\^^");
        buf_printf(&out, "%s%.*s%s%s", is_at_start ? "^" : "",
                   STR_ARG(str_head(sequence, sequence.len - (is_at_end ? 2 : 0))),
                   is_at_end ? "$" : "", pattern.data ? "|" : "");
    }
    return buf_finish(&out, arena);
}

static bool add_string_test(struct form *form, str variable, str pattern)
{
    struct translator *translator = form->translator;
    if (has_macro(pattern))
        return false;
    pattern = with_line_anchors(translator->arena, pattern);
    if (has_atom(pattern, "^") || has_atom(pattern, "$"))
        form_add_difference(form, DIFFERENCE_ONE_LINE);
    form_needs(form, "variables");
    /* Dovecot's string test heeds case unless it is told not to. */
    const bool names_comparator = translator->is_portable && !form->heeds_case;
    return form_add_keys(form,
                         names_comparator ? "string :comparator \"i;ascii-casemap\"" : "string",
                         quoted(translator, variable_text(translator, variable)),
                         pattern_keys(translator->arena, pattern, ONE_LINE));
}

static bool add_area_tests(struct form *form, str area, str pattern)
{
    if (str_is(area, "message"))
        return !has_atom(pattern, "^^") && add_header_tests(form, pattern) &&
               add_body_test(form, pattern);
    return str_is(area, "body") ? add_body_test(form, pattern) : add_header_tests(form, pattern);
}

/* Whether the form can differ from procmail in a way that could get a message dropped. */
static bool is_too_loose(const struct form *form, str variable)
{
    const struct strictness strictness = form->strictness;
    const unsigned missing = 1U << DIFFERENCE_PARTIAL_NAME | 1U << DIFFERENCE_FROM_LINE;
    /* A value may have several lines, or be cut short. */
    const bool is_unlike = form->differences & 1U << DIFFERENCE_CHARACTERS ||
                           (variable.len && may_be_tainted(binding_of(form->translator, variable)));
    /* A decoded and trimmed MATCH would not be found again in the raw text. */
    if (form->match_group && is_needed(form->translator, LATER_SEARCH))
        return true;
    return (strictness.must_not_miss && (is_unlike || form->differences & missing)) ||
           (strictness.must_not_add && is_unlike);
}

struct test standard_test_for(struct translator *translator, const char *area, str variable,
                              str pattern, bool heeds_case, struct strictness strictness)
{
    struct form form = {
        .translator = translator, .heeds_case = heeds_case, .strictness = strictness};
    if (!is_valid_utf8(pattern) || str_has(pattern, "\n") || !is_well_formed(pattern) ||
        !(variable.len ? add_string_test(&form, variable, pattern)
                       : add_area_tests(&form, str_from(area), pattern)))
        return (struct test){0};
    if (!translator->is_portable && is_too_loose(&form, variable))
        return (struct test){0};
    if (form.differences & 1U << DIFFERENCE_DAEMONS)
        note_approximation(translator, "the list of senders differs");
    if (!form.count && !form.is_always_true)
        emit_warning(translator, "no header field can match %.*s", STR_ARG(pattern));
    return form_finish(&form);
}
