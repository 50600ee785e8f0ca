#include "procmail/condition.h"

enum { MOST_EXPANSIONS = 8 };

/* Skips a decimal number, or the translator's variable reference. Returns whether one was there. */
static bool skip_number(str *rest)
{
    *rest = str_skip(*rest, is_one_of(str_at(*rest, 0), "+-"));
    if (str_starts(*rest, REFERENCE_START))
        return str_cut(rest, *REFERENCE_END).len;
    const size_t whole = str_span(*rest, is_digit), point = str_at(*rest, whole) == '.',
                 fraction = str_span(str_skip(*rest, whole + point), is_digit);
    *rest = str_skip(*rest, whole + point + fraction);
    const str power = str_skip(*rest, 1 + (size_t)is_one_of(str_at(*rest, 1), "+-"));
    if (to_lower(str_at(*rest, 0)) == 'e' && is_digit(str_at(power, 0)))
        *rest = str_skip(power, str_span(power, is_digit));
    return whole || fraction;
}

static bool read_weight(struct rc_condition *condition)
{
    const str text = condition->text.text;
    str rest = text;
    if (!skip_number(&rest))
        return false;
    rest = str_skip(rest, str_span(rest, is_blank));
    if (rc_syntax_at(condition->text, text.len - rest.len) != '^')
        return false;
    rest = str_skip(rest, 1 + str_span(str_skip(rest, 1), is_blank));
    if (!skip_number(&rest))
        return false;
    condition->weight = str_head(text, text.len - rest.len);
    condition->text = rc_skip(condition->text, condition->weight.len);
    return true;
}

/*
 * Reads a prefix `NAME ??`, which chooses a section or a variable. Returns whether there was one.
 */
static bool read_area(struct rc_condition *condition)
{
    const str name = str_head(condition->text.text, name_length(condition->text.text));
    const struct rc_text after = rc_skip_blanks(rc_skip(condition->text, name.len));
    if (!name.len || rc_syntax_at(after, 0) != '?' || rc_syntax_at(after, 1) != '?')
        return false;
    condition->names_section = is_name_among(name, "H B HB BH");
    condition->variable = condition->names_section ? STR_NONE : name;
    if (condition->names_section)
        condition->section = name.len == 2         ? SECTION_WHOLE
                             : name.data[0] == 'H' ? SECTION_HEADER
                                                   : SECTION_BODY;
    condition->text = rc_skip(after, 2);
    return true;
}

/* Joins continued lines. Every line but the first loses its indentation. */
static struct rc_text joined(struct rc_text text, struct arena *arena)
{
    size_t len = str_find(text.text, '\n');
    if (len == text.text.len)
        return text;
    struct rc_builder lines = {0};
    for (; len < text.text.len; len = str_find(text.text, '\n')) {
        rc_add(&lines, rc_head(text, len && text.text.data[len - 1] == '\\' ? len - 1 : len + 1));
        text = rc_skip_blanks(rc_skip(text, len + 1));
    }
    rc_add(&lines, text);
    return rc_finish(&lines, arena);
}

static void read_prefixes(struct rc_scope *scope, struct rc_condition *condition)
{
    for (unsigned expansions = 0;;) {
        condition->text = rc_skip_blanks(condition->text);
        const char first = rc_syntax_at(condition->text, 0);
        if (first == '!') {
            condition->is_negated = !condition->is_negated;
            condition->text = rc_skip(condition->text, 1);
        } else if (first == '$' && scope && expansions++ < MOST_EXPANSIONS) {
            condition->text =
                rc_expand_as_if_quoted(scope, joined(rc_skip(condition->text, 1), scope->arena));
        } else if (first == '^' || (!read_weight(condition) && !read_area(condition))) {
            return;
        }
    }
}

struct rc_condition rc_condition_read(struct rc_scope *scope, str source, str flags)
{
    struct rc_condition condition = {.text = rc_plain(source),
                                     .section = !has_flag(flags, 'B')  ? SECTION_HEADER
                                                : has_flag(flags, 'H') ? SECTION_WHOLE
                                                                       : SECTION_BODY};
    read_prefixes(scope, &condition);
    const char first = rc_syntax_at(condition.text, 0);
    if (first == '?') {
        condition.kind = TEST_PROGRAM;
        condition.text = rc_skip_blanks(rc_skip(condition.text, 1));
    } else if (first == '<' || first == '>') {
        condition.kind = first == '>' ? TEST_LARGER : TEST_SMALLER;
        if (scope)
            condition.text = rc_expand_value(scope, rc_skip(condition.text, 1));
    } else if (!scope) {
        condition.kind = first == '$' ? TEST_UNEXPANDED : TEST_PATTERN;
    } else {
        condition.text = joined(rc_skip(condition.text, first == '\\'), scope->arena);
        /* Despite flag D, procmail ignores case in the whole of a pattern that has ^FROM_DAEMON. */
        condition.heeds_case =
            has_flag(flags, 'D') && !str_has(condition.text.text, "^FROM_DAEMON");
    }
    return condition;
}

bool rc_pattern_extracts(str pattern)
{
    for (str_cut(&pattern, '\\'); pattern.len; str_cut(&pattern, '\\')) {
        if (pattern.data[0] == '/')
            return true;
        pattern = str_skip(pattern, 1);
    }
    return false;
}
