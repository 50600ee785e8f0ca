/* Tests the conditions of a recipe: patterns, sizes and programs, with or without weights. */
#include "procmail/run/conditions.h"

#include "base/limits.h"
#include "mail/lines.h"
#include "match/procmail/score.h"
#include "procmail/condition.h"
#include "procmail/run/commands.h"
#include "procmail/run/logfile.h"
#include "procmail/run/mail.h"
#include "procmail/run/variables.h"

#include <stdlib.h>

/* For a longer MATCH, the cached header and the previous MATCH are freed to make room. */
enum { LARGE_MATCH_BYTES = 64 << 10 };

/* One condition while it is tested. */
struct evaluation {
    struct rc_condition condition;
    struct rc_answer is_reached; /* whether the flags and the earlier conditions hold */
    struct weight weight;
    bool is_weighted;
    double *total; /* the recipe's score so far */
};

/* Returns the value that a `NAME ??` condition tests, or an empty text for other conditions. */
static struct rc_text subject_of(const struct rc_run *run, const struct evaluation *evaluation)
{
    struct rc_text value = rc_plain(STR_NONE);
    if (evaluation->condition.variable.len)
        value = rc_variable(run, evaluation->condition.variable);
    value.text = value.text.data ? value.text : STR("");
    return value;
}

static void stream_area(const struct rc_run *run, const struct evaluation *evaluation,
                        struct sink *sink)
{
    const enum rc_section section = evaluation->condition.section;
    if (evaluation->condition.variable.len)
        sink_write(sink, subject_of(run, evaluation).text);
    else if ((!(section & SECTION_HEADER) || sink_write(sink, rc_unfolded_header(run))) &&
             section & SECTION_BODY)
        (void)stream_as_lines(run->mail.body, false, sink); /* may_act reports read errors */
}

static bool searches_tainted_text(const struct rc_run *run, const struct evaluation *evaluation)
{
    return !evaluation->condition.variable.len || rc_has_taint(subject_of(run, evaluation));
}

static void extract(struct rc_run *run, const struct evaluation *evaluation,
                    const struct rc_search *search)
{
    const bool is_large = search->to - search->from > LARGE_MATCH_BYTES;
    if (is_large && !evaluation->condition.variable.len && !evaluation->is_reached.unknown &&
        evaluation->is_reached.is_yes)
        rc_set(run, STR("MATCH"), rc_plain(STR("")));
    struct range_sink range;
    stream_area(run, evaluation,
                range_sink_init(&range, search->from, search->to, LIMIT_EXPANSION_BYTES));
    if (is_large)
        rc_forget_header(run->session);
    const str text = buf_finish(&range.text, rc_scratch(run));
    rc_log_verbose(run, "Matched", text);
    rc_set_if(run, STR("MATCH"),
              searches_tainted_text(run, evaluation) ? rc_tainted(rc_scratch(run), text)
                                                     : rc_plain(text),
              evaluation->is_reached);
}

/* Returns whether the pattern is found. With `counts`, each match is also added to the score. */
static bool pattern_matches(struct rc_run *run, const struct evaluation *evaluation, bool counts)
{
    const struct rc_condition *condition = &evaluation->condition;
    if (!condition->variable.len && condition->section == SECTION_HEADER &&
        rc_pattern_cannot_match(condition->text.text, rc_lowered_header(run)))
        return false;
    const struct arena checkpoint = *rc_scratch(run);
    struct rc_pattern pattern;
    if (!rc_pattern_parse(&pattern, condition->text.text, !condition->heeds_case,
                          rc_scratch(run))) {
        if (rc_has_taint(condition->text))
            rc_complain(run, "Text from the message makes a pattern nest too deeply", STR_NONE);
        else
            rc_fail(run, "the pattern nests deeper than %d levels", LIMIT_REGEX_NESTING);
        return false;
    }
    struct weighing weighing = {.weight = evaluation->weight, .total = evaluation->total};
    struct sink *sink = rc_search_init(&weighing.search, &pattern, counts ? weighing_count : NULL);
    stream_area(run, evaluation, sink);
    sink_close(sink);
    arena_release(rc_scratch(run), checkpoint);
    if (weighing.search.found && pattern.extracts && weighing.search.from <= weighing.search.to)
        extract(run, evaluation, &weighing.search);
    return weighing.search.found;
}

static bool test_pattern(struct rc_run *run, const struct evaluation *evaluation)
{
    const bool is_negated = evaluation->condition.is_negated;
    const bool counts = evaluation->is_weighted && !is_negated && evaluation->weight.exponent != 0;
    const bool holds = pattern_matches(run, evaluation, counts) != is_negated;
    if (holds && evaluation->is_weighted && !counts)
        *evaluation->total += evaluation->weight.worth;
    return holds;
}

static bool test_size(const struct rc_run *run, const struct evaluation *evaluation)
{
    const struct rc_condition *condition = &evaluation->condition;
    const bool over = condition->kind == TEST_LARGER;
    const double limit = (double)strtoll(condition->text.text.data, NULL, 10);
    const double size =
        (double)(condition->variable.len
                     ? subject_of(run, evaluation).text.len
                     : rc_section_size(run, condition->names_section ? condition->section
                                                                     : SECTION_WHOLE));
    if (evaluation->is_weighted)
        *evaluation->total += over != condition->is_negated
                                  ? weight_of_ratio(evaluation->weight, size, limit)
                                  : weight_of_ratio(evaluation->weight, limit, size);
    return (over ? size > limit : size < limit) != condition->is_negated;
}

/* The input of a condition's program. Its header is unfolded, as it is for patterns. */
static const struct snapshot *input_for(const struct rc_run *run,
                                        const struct evaluation *evaluation)
{
    struct arena *scratch = rc_scratch(run);
    const enum rc_section section = evaluation->condition.section;
    const str header = section & SECTION_HEADER ? rc_unfolded_header(run) : STR("");
    return snapshot_with_empty_line(
        scratch, evaluation->condition.variable.len
                     ? snapshot_of_text(scratch, subject_of(run, evaluation).text)
                 : section & SECTION_BODY ? snapshot_with_prefix(scratch, header, run->mail.body)
                                          : snapshot_of_span(scratch, span_of(header)));
}

static struct rc_answer test_program(struct rc_run *run, const struct evaluation *evaluation)
{
    const bool is_negated = evaluation->condition.is_negated;
    struct rc_command command =
        rc_command_of_line(run, evaluation->condition.text, ROLE_TEST, rc_quiet_flags);
    command.input = run->mail.message ? input_for(run, evaluation) : NULL;
    const struct rc_program_result exit = rc_execute(run, &command);
    struct weight weight = evaluation->weight;
    run->last_status.unknown =
        rc_either_cause(run->last_status.unknown, evaluation->is_reached.unknown);
    if (evaluation->is_weighted && !is_negated)
        *evaluation->total += exit.has_worked.is_yes ? weight.worth : weight.exponent;
    for (int count = exit.status;
         evaluation->is_weighted && is_negated && count > 0 && weight.worth * weight.worth < 1e60;
         count--) {
        *evaluation->total += weight.worth;
        weight.worth *= weight.exponent;
    }
    return is_negated ? rc_not(exit.has_worked) : exit.has_worked;
}

/* Sets MATCH after a "\/" pattern whose result is unknown. */
static void extract_unknown(struct rc_run *run, const struct evaluation *evaluation,
                            const char *cause)
{
    const struct rc_text subject = subject_of(run, evaluation);
    const bool is_tainted =
        !subject.unknown && (searches_tainted_text(run, evaluation) || !subject.text.len);
    rc_set_if(run, STR("MATCH"),
              is_tainted ? rc_tainted_placeholder() : (struct rc_text){STR(""), NULL, cause},
              (struct rc_answer){false, cause});
}

static struct rc_answer test(struct rc_run *run, const struct evaluation *evaluation)
{
    const struct rc_condition *condition = &evaluation->condition;
    if (rc_has_overflowed(run))
        return rc_known(false);
    if (condition->kind == TEST_PROGRAM)
        return test_program(run, evaluation);
    /* Unknown text in a pattern could turn it into another kind of test, or add a "\/". */
    if (condition->text.unknown && condition->kind == TEST_PATTERN)
        rc_effects(run)->lose_track(run, condition->text.unknown);
    const char *cause = !run->mail.message ? ANY_MESSAGE
                                           : rc_either_cause(condition->text.unknown,
                                                             subject_of(run, evaluation).unknown);
    const bool guess =
        run->mail.message && (condition->kind == TEST_PATTERN ? test_pattern(run, evaluation)
                                                              : test_size(run, evaluation));
    if (cause && rc_pattern_extracts(condition->text.text))
        extract_unknown(run, evaluation, cause);
    return (struct rc_answer){guess, cause};
}

static str shown_test(const struct rc_run *run, const struct rc_condition *condition)
{
    static const char *const signs[] = {[TEST_PATTERN] = "",
                                        [TEST_PROGRAM] = "? ",
                                        [TEST_LARGER] = "> ",
                                        [TEST_SMALLER] = "< ",
                                        [TEST_UNEXPANDED] = ""};
    return arena_printf(rc_scratch(run), "%s%.*s", signs[condition->kind],
                        STR_ARG(condition->text.text));
}

static void log_result(const struct rc_run *run, const struct evaluation *evaluation, bool holds,
                       double before)
{
    const str what = evaluation->is_weighted
                         ? arena_printf(rc_scratch(run), "Score: %7ld %7ld",
                                        score_rounded(*evaluation->total - before),
                                        score_rounded(*evaluation->total))
                         : arena_printf(rc_scratch(run), "%s on%s", holds ? "Match" : "No match",
                                        evaluation->condition.is_negated ? " !" : "");
    rc_log_verbose(run, what.data, shown_test(run, &evaluation->condition));
}

static void trace_result(const struct rc_run *run, const struct evaluation *evaluation, bool holds)
{
    struct buf line = {0};
    buf_add_escaped(&line, str_from(run->file->script.path));
    buf_printf(&line, ":%u: * %s", run->line, evaluation->condition.is_negated ? "! " : "");
    buf_add_escaped(&line, shown_test(run, &evaluation->condition));
    if (evaluation->is_weighted)
        buf_printf(&line, " -> score \"%g\"\n", *evaluation->total);
    else
        buf_add_text(&line, holds ? " -> true\n" : " -> false\n");
    (void)fputs(buf_cstr(&line), run->session->host->trace); /* main checks the stream */
    buf_free(&line);
}

static struct rc_answer test_and_explain(struct rc_run *run, const struct evaluation *evaluation)
{
    const double before = *evaluation->total;
    const struct rc_answer holds = test(run, evaluation);
    if (run->is_verbose)
        log_result(run, evaluation, holds.is_yes, before);
    if (run->session->host->trace && run->mail.message && !run->is_hypothetical)
        trace_result(run, evaluation, holds.is_yes);
    return holds;
}

struct rc_answer rc_conditions_hold(struct rc_run *run, const struct condition *conditions,
                                    str flags, struct rc_answer is_allowed)
{
    const bool was_hypothetical = run->is_hypothetical;
    struct rc_answer holds = is_allowed;
    const char *unknown_score = NULL;
    double total = 0;
    bool is_scored = false;
    for (const struct condition *each = conditions;
         each && rc_may_be_yes(holds) && !rc_has_failed(run); each = each->next) {
        run->line = each->line;
        run->is_hypothetical |= !holds.is_yes;
        struct evaluation evaluation = {rc_condition_read(&run->scope, each->text, flags), holds,
                                        .total = &total};
        evaluation.is_weighted = evaluation.condition.weight.len &&
                                 weight_read(evaluation.condition.weight, &evaluation.weight);
        is_scored |= evaluation.is_weighted;
        if (evaluation.is_weighted && total >= INFINITE_SCORE && !unknown_score)
            continue;
        const struct rc_answer answer = test_and_explain(run, &evaluation);
        if (evaluation.is_weighted)
            unknown_score =
                rc_either_cause(unknown_score, rc_either_cause(answer.unknown, holds.unknown));
        holds = rc_and(holds, evaluation.is_weighted
                                  ? rc_known(total > -INFINITE_SCORE || unknown_score)
                                  : answer);
    }
    run->is_hypothetical = was_hypothetical;
    run->last_score = (struct rc_integer){score_rounded(total), unknown_score};
    return is_scored ? rc_and(holds, (struct rc_answer){total > 0, unknown_score}) : holds;
}
