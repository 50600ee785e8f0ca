/* One condition line of a recipe, as a Sieve test. */
#include "match/procmail/score.h"
#include "procmail/translate/differences.h"
#include "procmail/translate/patterns.h"

#include <inttypes.h>
#include <stdlib.h>

/* A parsed condition, with its parts in the form that the Sieve tests need. */
struct reading {
    struct rc_condition condition;
    str rest;         /* the pattern, the command or the size */
    const char *area; /* "header", "body" or "message" */
    str worth, exponent;
    struct strictness strictness;
};

static struct reading reading_of(struct rc_condition condition)
{
    str exponent = condition.weight;
    const str worth = str_cut(&exponent, '^');
    return (struct reading){condition,
                            condition.text.text,
                            condition.section == SECTION_HEADER ? "header"
                            : condition.section == SECTION_BODY ? "body"
                                                                : "message",
                            str_trim(worth),
                            str_trim(exponent),
                            {0}};
}

static bool is_nonzero_digit(char c)
{
    return is_digit(c) && c != '0';
}

static bool is_zero(str number)
{
    const str digits = str_head(number, min_size(str_find(number, 'e'), str_find(number, 'E')));
    return is_constant(number) && !str_any(digits, is_nonzero_digit);
}

static const char *size_test(struct translator *translator, struct reading *reading)
{
    const bool over = reading->condition.kind == TEST_LARGER;
    str digits = str_trim(reading->rest);
    uint64_t size = 0;
    if (!str_cut_number(&digits, &size) || digits.len ||
        size > (translator->is_portable ? UINT32_MAX : INT64_MAX) ||
        reading->condition.variable.len) {
        refuse(translator, "a size must be a plain number");
        return "false";
    }
    if (reading->condition.names_section && reading->condition.section != SECTION_WHOLE)
        refuse(translator, "Sieve knows only the size of the whole message");
    if (reading->worth.len && (!str_all(reading->exponent, is_digit) || reading->exponent.len > 1))
        refuse(translator, "a weighted size needs a whole exponent from 0 to 9");
    /* In a weighted condition, "!" inverts the ratio of the sizes. */
    const bool turns = reading->worth.len && reading->condition.is_negated;
    reading->condition.is_negated &= !turns;
    /*
     * Procmail's exact size is needed for a weight or before a discard, but not to limit a filter.
     */
    const bool is_raw = reading->worth.len || (!translator->is_portable &&
                                               !has_flag(translator->item->notes->flags, 'f') &&
                                               precedes_discard(translator));
    if (is_raw)
        need(translator, VENDOR);
    else
        report_difference(translator, DIFFERENCE_SIZE);
    return formatted(translator, "size %s:%s %" PRIu64, is_raw ? ":raw " : "",
                     over != turns ? "over" : "under", size);
}

static const char *program_test(struct translator *translator, const struct reading *reading)
{
    const str command = reading->rest;
    if (!is_constant(command) || reading->condition.variable.len ||
        (reading->worth.len && reading->condition.is_negated)) {
        refuse(translator, !is_constant(command) ? "text from the message would become part of a "
                                                   "command; leave out the \"$\" before \"?\""
                           : reading->condition.variable.len
                               ? "a program cannot be fed a variable"
                               : "an exit status cannot be counted as matches");
        return "false";
    }
    const struct words words = plain_command(translator, command);
    const char *duplicate = reading->worth.len || strcmp(reading->area, "body") == 0
                                ? NULL
                                : duplicate_test(translator, words);
    /* Mail that has passed a gap may have left a record that the rc file would not have made. */
    translator->has_pending_gap |= duplicate && may_be_past_gap(translator);
    if (duplicate)
        return duplicate;
    need(translator, "vnd.dovecot.execute");
    use_binding(translator, LATER_PROGRAM);
    use_binding(translator, LATER_WAIT);
    if (translator->has_lock)
        note_approximation(translator, "the program cannot see LOCKFILE");
    return formatted(translator, "execute :pipe %s",
                     translate_call(translator, command, words, reading->area, false));
}

static void note_extraction(struct translator *translator)
{
    need(translator, "variables");
    bind_conditionally(translator, STR("MATCH"));
    bind_conditionally(translator, LATER_SEARCH);
    note_assigned(translator, STR("MATCH"));
}

static struct test standard_test(struct translator *translator, const struct reading *reading,
                                 str pattern)
{
    if (!pattern.len)
        return (struct test){.text = "true"};
    if (!is_constant(pattern) ||
        (rc_pattern_extracts(pattern) && (reading->condition.is_negated || reading->worth.len)))
        return (struct test){0};
    return standard_test_for(translator, reading->area, reading->condition.variable, pattern,
                             reading->condition.heeds_case, reading->strictness);
}

static const char *pattern_test(struct translator *translator, const struct reading *reading,
                                unsigned *match_group)
{
    const str pattern = reading->rest;
    const bool counts =
        reading->worth.len && !is_zero(reading->exponent) && !reading->condition.is_negated;
    const str area = str_from(reading->area);
    struct test standard = {0};
    if (!is_constant(pattern))
        use_binding(translator, LATER_SEARCH);
    if (!counts)
        standard = standard_test(translator, reading, pattern);
    *match_group = standard.match_group;
    if (standard.match_group)
        note_extraction(translator);
    if (standard.text)
        return standard.text;
    need(translator, VENDOR);
    const char *where =
        reading->condition.variable.len
            ? formatted(translator, " :string %s",
                        quoted(translator, variable_text(translator, reading->condition.variable)))
        : str_is(area, "header") ? ""
                                 : formatted(translator, " :%s", reading->area);
    const char *extraction = "";
    if (rc_pattern_extracts(pattern)) {
        if (counts)
            refuse(translator, "\\/ cannot extract from matches that are counted");
        note_extraction(translator);
        extraction =
            formatted(translator, " :extract \"%s\"", variable_name(translator, STR("MATCH")));
    }
    return formatted(translator, "egrep%s%s%s %s", where,
                     reading->condition.heeds_case ? " :case" : "", extraction,
                     quoted(translator, pattern));
}

struct test translate_condition(struct translator *translator, const struct item *recipe,
                                str source, bool drops_weight)
{
    const unsigned refusals = translator->refusals;
    const size_t statements = translator->statements;
    unsigned match_group = 0;
    struct reading reading = reading_of(read_condition(translator, source, recipe->notes->flags));
    const bool runs = reading.condition.kind == TEST_PROGRAM;
    reading.strictness = strictness_of(translator, recipe, &reading.condition);
    if (drops_weight)
        reading.worth = STR_NONE;
    if (reading.worth.len && is_constant(reading.condition.weight) &&
        !weight_read(reading.condition.weight, &(struct weight){0}))
        refuse(translator, "the weight is too large");
    translator->side_effects += runs || rc_pattern_extracts(reading.rest) ||
                                !is_constant(reading.rest) || translator->refusals != refusals ||
                                translator->statements != statements;
    const char *test = runs ? program_test(translator, &reading)
                       : reading.condition.kind == TEST_PATTERN
                           ? pattern_test(translator, &reading, &match_group)
                           : size_test(translator, &reading);
    if (reading.worth.len)
        need(translator, VENDOR);
    refuse_if_unportable(translator);
    if (translator->refusals != refusals)
        return (struct test){.text = "false"};
    if (reading.condition.is_negated)
        test = formatted(translator, "not %s", test);
    if (!reading.worth.len)
        return (struct test){test, false, match_group};
    const str weight = arena_printf(translator->arena, "%.*s^%.*s", STR_ARG(reading.worth),
                                    STR_ARG(reading.exponent));
    return (struct test){formatted(translator, "weight %s %s", quoted(translator, weight), test),
                         true, 0};
}

static struct reading prefixes_of(const struct condition *condition)
{
    return reading_of(rc_condition_read(NULL, condition->text, STR("")));
}

bool has_weight(const struct condition *condition)
{
    return prefixes_of(condition).worth.len;
}

/* Whether a weighted condition adds to the score if it holds, and leaves the score alone if not. */
static bool only_adds(const struct reading *reading)
{
    const struct rc_condition *condition = &reading->condition;
    const bool is_pattern = condition->kind == TEST_PATTERN;
    const bool counts_up = is_pattern && !condition->is_negated && !condition->variable.len &&
                           !condition->names_section && !str_starts(reading->exponent, "-");
    return (is_pattern || condition->kind == TEST_PROGRAM) && !str_starts(reading->worth, "-") &&
           !is_zero(reading->worth) && (is_zero(reading->exponent) || counts_up) &&
           !rc_pattern_extracts(reading->rest) && !str_has(reading->rest, "`");
}

bool weights_mean_any(const struct item *recipe)
{
    unsigned runs = 0;
    bool was_weighted = false;
    for (const struct condition *condition = recipe->conditions; condition;
         condition = condition->next) {
        const struct reading reading = prefixes_of(condition);
        const bool is_weighted = reading.worth.len;
        /* A weight may come out of a substitution. */
        if (is_weighted ? !only_adds(&reading) : reading.condition.kind == TEST_UNEXPANDED)
            return false;
        runs += is_weighted && !was_weighted;
        was_weighted = is_weighted;
    }
    return runs == 1 && !recipe->notes->records_score;
}
