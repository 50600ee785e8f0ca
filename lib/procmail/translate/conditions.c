/* One condition line of a recipe, as a Sieve test. */
#include "procmail/translate/patterns.h"
#include "procmail/translate/shifts.h"

#include <inttypes.h>
#include <stdlib.h>

enum { LONGEST_NUMBER = 20, MOST_EXPANSIONS = 8 };

struct reading {
    str rest;
    bool is_negated, heeds_case;
    const char *area; /* "header", "body" or "message" */
    str variable;     /* that stands in for the area */
    str worth, exponent;
};

static bool is_number_char(char c)
{
    return is_digit(c) || c == '.';
}

static size_t number_length(str text)
{
    const size_t sign = is_one_of(str_at(text, 0), "+-");
    const str rest = str_skip(text, sign), digits = str_head(rest, str_span(rest, is_number_char));
    if (str_starts(rest, REFERENCE_START))
        return sign + str_find(rest, REFERENCE_END[0]) + 1;
    const bool is_number = str_any(digits, is_digit) &&
                           str_find(digits, '.') == str_find_last(digits, '.') &&
                           digits.len <= LONGEST_NUMBER;
    return is_number ? sign + digits.len : 0;
}

static bool read_weight(struct reading *reading)
{
    const str worth = str_head(reading->rest, number_length(reading->rest)),
              after = str_trim(str_skip(reading->rest, worth.len));
    const str second = str_trim(str_skip(after, 1)),
              exponent = str_head(second, number_length(second));
    if (!worth.len || !str_starts(after, "^") || !exponent.len)
        return false;
    reading->worth = worth;
    reading->exponent = exponent;
    reading->rest = str_skip(second, exponent.len);
    return true;
}

static bool read_area(struct reading *reading)
{
    const str name = str_head(reading->rest, name_length(reading->rest)),
              after = str_trim(str_skip(reading->rest, name.len));
    if (!name.len || !str_starts(after, "??"))
        return false;
    if (str_equal(name, STR("H")) || str_equal(name, STR("B")))
        reading->area = name.data[0] == 'H' ? "header" : "body";
    else if (str_equal(name, STR("HB")) || str_equal(name, STR("BH")))
        reading->area = "message";
    else
        reading->variable = name;
    reading->rest = str_skip(after, 2);
    return true;
}

static void read_prefixes(struct translator *translator, struct reading *reading)
{
    for (unsigned expansions = 0;;) {
        reading->rest = expansions ? str_skip(reading->rest, str_span(reading->rest, is_blank))
                                   : str_trim(reading->rest);
        if (str_starts(reading->rest, "!")) {
            reading->is_negated = !reading->is_negated;
            reading->rest = str_skip(reading->rest, 1);
        } else if (str_starts(reading->rest, "$") && expansions++ < MOST_EXPANSIONS &&
                   is_constant(reading->rest)) {
            reading->rest = expand_as_if_quoted(translator, str_skip(reading->rest, 1));
        } else if (!read_weight(reading) && !read_area(reading)) {
            return;
        }
    }
}

static bool is_nonzero_digit(char c)
{
    return is_digit(c) && c != '0';
}

static bool is_zero(str number)
{
    return is_constant(number) && !str_any(number, is_nonzero_digit);
}

static const char *size_test(struct translator *translator, struct reading *reading)
{
    const bool over = reading->rest.data[0] == '>';
    str digits = str_trim(str_skip(reading->rest, 1));
    uint64_t size = 0;
    if (!str_cut_number(&digits, &size) || digits.len ||
        size > (translator->is_portable ? UINT32_MAX : INT64_MAX) || reading->variable.len) {
        refuse(translator, "a size must be a plain number");
        return "false";
    }
    if (reading->worth.len && (!str_all(reading->exponent, is_digit) || reading->exponent.len > 1))
        refuse(translator, "a weighted size needs a whole exponent from 0 to 9");
    /* Under a weight, "!" turns the ratio round. */
    const bool turns = reading->worth.len && reading->is_negated;
    reading->is_negated &= !turns;
    if (reading->worth.len)
        need(translator, VENDOR);
    else
        tell_of_shift(translator, SHIFT_SIZE);
    return formatted(translator, "size %s:%s %" PRIu64, reading->worth.len ? ":raw " : "",
                     over != turns ? "over" : "under", size);
}

static const char *program_test(struct translator *translator, const struct reading *reading)
{
    const str command = str_trim(str_skip(reading->rest, 1));
    if (!is_constant(command) || reading->variable.len ||
        (reading->worth.len && reading->is_negated)) {
        refuse(translator, !is_constant(command)   ? "text from the message would become part of a "
                                                     "command; leave out the \"$\" before \"?\""
                           : reading->variable.len ? "a program cannot be fed a variable"
                                                   : "an exit status cannot be counted as matches");
        return "false";
    }
    const struct words words = plain_command(translator, command);
    const char *duplicate = reading->worth.len || strcmp(reading->area, "body") == 0
                                ? NULL
                                : duplicate_test(translator, words);
    /* Mail that has passed a gap may have left a record that the rc file would not have made. */
    translator->has_unmarked_gap |= duplicate && may_be_past_gap(translator);
    if (duplicate)
        return duplicate;
    need(translator, "vnd.dovecot.execute");
    return formatted(translator, "execute :pipe %s",
                     translate_call(translator, command, words, reading->area, false));
}

static bool extracts(str pattern)
{
    for (size_t i = 0; i < pattern.len; i++)
        if (pattern.data[i] == '\\' && str_at(pattern, ++i) == '/')
            return true;
    return false;
}

static void note_extraction(struct translator *translator)
{
    need(translator, "variables");
    bind_perhaps(translator, STR("MATCH"));
    note_assigned(translator, STR("MATCH"));
}

static struct test standard_test(struct translator *translator, const struct reading *reading,
                                 str pattern)
{
    if (!pattern.len)
        return (struct test){.text = "true"};
    if (!is_constant(pattern) || (extracts(pattern) && (reading->is_negated || reading->worth.len)))
        return (struct test){0};
    return standard_test_for(translator, reading->area, reading->variable, pattern,
                             reading->heeds_case);
}

static const char *pattern_test(struct translator *translator, const struct reading *reading,
                                unsigned *match_group)
{
    const str pattern = str_skip(reading->rest, str_starts(reading->rest, "\\"));
    const bool counts = reading->worth.len && !is_zero(reading->exponent) && !reading->is_negated;
    const str area = str_from(reading->area);
    struct test standard = {0};
    if (!counts)
        standard = standard_test(translator, reading, pattern);
    *match_group = standard.match_group;
    if (standard.match_group)
        note_extraction(translator);
    if (standard.text)
        return standard.text;
    need(translator, VENDOR);
    const char *where =
        reading->variable.len
            ? formatted(translator, " :string %s",
                        quoted(translator, variable_text(translator, reading->variable)))
        : str_is(area, "header") ? ""
                                 : formatted(translator, " :%s", reading->area);
    const char *extraction = "";
    if (extracts(pattern)) {
        if (counts)
            refuse(translator, "\\/ cannot extract from matches that are counted");
        note_extraction(translator);
        extraction =
            formatted(translator, " :extract \"%s\"", variable_name(translator, STR("MATCH")));
    }
    return formatted(translator, "egrep%s%s%s %s", where, reading->heeds_case ? " :case" : "",
                     extraction, quoted(translator, pattern));
}

struct test translate_condition(struct translator *translator, const struct item *recipe,
                                str source, bool drops_weight)
{
    struct reading reading = {.rest = source,
                              .heeds_case = has_flag(recipe->notes->flags, 'D'),
                              .area = !has_flag(recipe->notes->flags, 'B')  ? "header"
                                      : has_flag(recipe->notes->flags, 'H') ? "message"
                                                                            : "body"};
    const unsigned refusals = translator->refusals;
    const size_t statements = translator->statements;
    unsigned match_group = 0;
    read_prefixes(translator, &reading);
    if (drops_weight)
        reading.worth = STR_NONE;
    const char first = str_at(reading.rest, 0);
    translator->effects += first == '?' || extracts(reading.rest) || !is_constant(reading.rest) ||
                           translator->refusals != refusals || translator->statements != statements;
    const char *test = first == '?'             ? program_test(translator, &reading)
                       : is_one_of(first, "<>") ? size_test(translator, &reading)
                                                : pattern_test(translator, &reading, &match_group);
    if (reading.worth.len)
        need(translator, VENDOR);
    refuse_if_unportable(translator);
    if (translator->refusals != refusals)
        return (struct test){.text = "false"};
    if (reading.is_negated)
        test = formatted(translator, "not %s", test);
    if (!reading.worth.len)
        return (struct test){test, false, match_group};
    const str weight = arena_printf(translator->arena, "%.*s^%.*s", STR_ARG(reading.worth),
                                    STR_ARG(reading.exponent));
    return (struct test){formatted(translator, "weight %s %s", quoted(translator, weight), test),
                         true, 0};
}

bool has_weight(const struct condition *condition)
{
    return read_weight(&(struct reading){.rest = condition->text});
}

/* Whether the condition adds to the score if it holds, and leaves the score alone if not. */
static bool only_adds(str text)
{
    struct reading reading = {.rest = text};
    read_weight(&reading);
    const char first = str_at(str_trim(reading.rest), 0);
    const bool is_plain_pattern = !is_one_of(first, "!?") && !str_has(reading.rest, "??");
    return !str_starts(reading.worth, "-") && !is_zero(reading.worth) &&
           (is_zero(reading.exponent) ||
            (is_plain_pattern && !str_starts(reading.exponent, "-"))) &&
           !is_one_of(first, "<>$") && !extracts(reading.rest) && !str_has(reading.rest, "`");
}

/* A weight may come out of a substitution, or stand after another prefix. */
static bool may_hide_weight(str text)
{
    struct reading reading = {.rest = text};
    do
        reading.rest = str_trim(str_skip(reading.rest, str_starts(reading.rest, "!")));
    while (str_starts(reading.rest, "!") || read_area(&reading));
    return str_starts(reading.rest, "$") || read_weight(&reading);
}

bool weights_mean_any(const struct item *recipe)
{
    unsigned runs = 0;
    bool was_weighted = false;
    for (const struct condition *condition = recipe->conditions; condition;
         condition = condition->next) {
        const bool is_weighted = has_weight(condition);
        if (is_weighted ? !only_adds(condition->text) : may_hide_weight(condition->text))
            return false;
        runs += is_weighted && !was_weighted;
        was_weighted = is_weighted;
    }
    return runs == 1 && !recipe->notes->records_score;
}
