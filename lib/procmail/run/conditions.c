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

/* One condition while it is tested. */
/* A longer MATCH needs the memory of the header's copies, and of the MATCH before it. */
enum { LARGE_MATCH_BYTES = 64 << 10 };

struct trial {
    struct rc_condition condition;
    struct rc_answer is_reached;
    struct weight weight;
    bool is_weighted;
    double *total;
};

/* The value that stands in for the section. */
static struct rc_text subject_of(const struct rc_run *run, const struct trial *trial)
{
    struct rc_text value = rc_plain(STR_NONE);
    if (trial->condition.variable.len)
        value = rc_variable(run, trial->condition.variable);
    value.text = value.text.data ? value.text : STR("");
    return value;
}

static void stream_area(const struct rc_run *run, const struct trial *trial, struct sink *sink)
{
    const enum rc_section section = trial->condition.section;
    if (trial->condition.variable.len)
        sink_write(sink, subject_of(run, trial).text);
    else if ((!(section & SECTION_HEADER) || sink_write(sink, rc_unfolded_header(run))) &&
             section & SECTION_BODY)
        (void)stream_as_lines(run->mail.body, false, sink); /* the spool keeps errors */
}

static bool searches_mail_text(const struct rc_run *run, const struct trial *trial)
{
    return !trial->condition.variable.len || rc_has_marks(subject_of(run, trial));
}

static void extract(struct rc_run *run, const struct trial *trial, const struct rc_search *search)
{
    const bool is_large = search->to - search->from > LARGE_MATCH_BYTES;
    if (is_large && !trial->condition.variable.len && !trial->is_reached.unknown &&
        trial->is_reached.is_yes)
        rc_set(run, STR("MATCH"), rc_plain(STR("")));
    struct range_sink range;
    stream_area(run, trial,
                range_sink_init(&range, search->from, search->to, LIMIT_EXPANSION_BYTES));
    if (is_large)
        rc_forget_header(run->session);
    const str text = buf_finish(&range.text, rc_scratch(run));
    rc_remark(run, "Matched", text);
    rc_set_perhaps(run, STR("MATCH"),
                   searches_mail_text(run, trial) ? rc_marked(rc_scratch(run), text)
                                                  : rc_plain(text),
                   trial->is_reached);
}

/* Where matches are counted, they go into the score here. */
static bool pattern_matches(struct rc_run *run, const struct trial *trial, bool counts)
{
    const struct rc_condition *condition = &trial->condition;
    if (!condition->variable.len && condition->section == SECTION_HEADER &&
        rc_pattern_is_hopeless(condition->text.text, rc_lowered_header(run)))
        return false;
    const struct arena mark = *rc_scratch(run);
    struct rc_pattern pattern;
    if (!rc_pattern_parse(&pattern, condition->text.text, !condition->heeds_case,
                          rc_scratch(run))) {
        if (rc_has_marks(condition->text))
            rc_complain(run, "Text from the message makes a pattern nest too deeply", STR_NONE);
        else
            rc_fail(run, "the pattern nests deeper than %d levels", LIMIT_REGEX_NESTING);
        return false;
    }
    struct weighing weighing = {.weight = trial->weight, .total = trial->total};
    struct sink *sink = rc_search_init(&weighing.search, &pattern, counts ? weighing_count : NULL);
    stream_area(run, trial, sink);
    sink_close(sink);
    arena_release(rc_scratch(run), mark);
    if (weighing.search.found && pattern.extracts && weighing.search.from <= weighing.search.to)
        extract(run, trial, &weighing.search);
    return weighing.search.found;
}

static bool test_pattern(struct rc_run *run, const struct trial *trial)
{
    const bool is_negated = trial->condition.is_negated;
    const bool counts = trial->is_weighted && !is_negated && trial->weight.exponent != 0;
    const bool holds = pattern_matches(run, trial, counts) != is_negated;
    if (holds && trial->is_weighted && !counts)
        *trial->total += trial->weight.worth;
    return holds;
}

static bool test_size(const struct rc_run *run, const struct trial *trial)
{
    const struct rc_condition *condition = &trial->condition;
    const bool over = condition->kind == TEST_LARGER;
    const double limit = (double)strtoll(condition->text.text.data, NULL, 10);
    const double size =
        (double)(condition->variable.len
                     ? subject_of(run, trial).text.len
                     : rc_section_size(run, condition->names_section ? condition->section
                                                                     : SECTION_WHOLE));
    if (trial->is_weighted)
        *trial->total += over != condition->is_negated
                             ? weight_of_ratio(trial->weight, size, limit)
                             : weight_of_ratio(trial->weight, limit, size);
    return (over ? size > limit : size < limit) != condition->is_negated;
}

/* A condition gets the header as patterns see it. */
static const struct snapshot *input_for(const struct rc_run *run, const struct trial *trial)
{
    struct arena *scratch = rc_scratch(run);
    const enum rc_section section = trial->condition.section;
    const str header = section & SECTION_HEADER ? rc_unfolded_header(run) : STR("");
    return snapshot_with_empty_line(
        scratch, trial->condition.variable.len
                     ? snapshot_of_text(scratch, subject_of(run, trial).text)
                 : section & SECTION_BODY ? snapshot_with_prefix(scratch, header, run->mail.body)
                                          : snapshot_of_span(scratch, span_of(header)));
}

static struct rc_answer test_program(struct rc_run *run, const struct trial *trial)
{
    const bool is_negated = trial->condition.is_negated;
    struct rc_command command =
        rc_command_of_line(run, trial->condition.text, ROLE_TEST, rc_quiet_manner);
    command.input = run->mail.message ? input_for(run, trial) : NULL;
    const struct rc_exit exit = rc_execute(run, &command);
    struct weight weight = trial->weight;
    run->last_status.unknown = rc_either_cause(run->last_status.unknown, trial->is_reached.unknown);
    if (trial->is_weighted && !is_negated)
        *trial->total += exit.has_worked.is_yes ? weight.worth : weight.exponent;
    for (int count = exit.status;
         trial->is_weighted && is_negated && count > 0 && weight.worth * weight.worth < 1e60;
         count--) {
        *trial->total += weight.worth;
        weight.worth *= weight.exponent;
    }
    return is_negated ? rc_not(exit.has_worked) : exit.has_worked;
}

/* Where the searched text is unknown, so is what "\/" would take from it. */
static void extract_unknown(struct rc_run *run, const struct trial *trial, const char *cause)
{
    const struct rc_text subject = subject_of(run, trial);
    const bool is_mail_text =
        !subject.unknown && (searches_mail_text(run, trial) || !subject.text.len);
    rc_set_perhaps(run, STR("MATCH"),
                   is_mail_text ? rc_any_mail_text() : (struct rc_text){STR(""), NULL, cause},
                   (struct rc_answer){false, cause});
}

static struct rc_answer test(struct rc_run *run, const struct trial *trial)
{
    const struct rc_condition *condition = &trial->condition;
    if (rc_has_overflowed(run))
        return rc_known(false);
    if (condition->kind == TEST_PROGRAM)
        return test_program(run, trial);
    /* Unknown text could make a pattern into any other test, or extract. */
    if (condition->text.unknown && condition->kind == TEST_PATTERN)
        rc_effects(run)->lose_track(run, condition->text.unknown);
    const char *cause = !run->mail.message ? ANY_MESSAGE
                                           : rc_either_cause(condition->text.unknown,
                                                             subject_of(run, trial).unknown);
    const bool guess =
        run->mail.message &&
        (condition->kind == TEST_PATTERN ? test_pattern(run, trial) : test_size(run, trial));
    if (cause && rc_pattern_extracts(condition->text.text))
        extract_unknown(run, trial, cause);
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

static void log_result(const struct rc_run *run, const struct trial *trial, bool holds,
                       double before)
{
    const str what =
        trial->is_weighted
            ? arena_printf(rc_scratch(run), "Score: %7ld %7ld",
                           score_rounded(*trial->total - before), score_rounded(*trial->total))
            : arena_printf(rc_scratch(run), "%s on%s", holds ? "Match" : "No match",
                           trial->condition.is_negated ? " !" : "");
    rc_remark(run, what.data, shown_test(run, &trial->condition));
}

static void trace_result(const struct rc_run *run, const struct trial *trial, bool holds)
{
    struct buf line = {0};
    buf_add_escaped(&line, str_from(run->file->script.path));
    buf_printf(&line, ":%u: * %s", run->line, trial->condition.is_negated ? "! " : "");
    buf_add_escaped(&line, shown_test(run, &trial->condition));
    if (trial->is_weighted)
        buf_printf(&line, " -> score \"%g\"\n", *trial->total);
    else
        buf_add_text(&line, holds ? " -> true\n" : " -> false\n");
    (void)fputs(buf_cstr(&line), run->session->host->trace); /* main checks the stream */
    buf_free(&line);
}

static struct rc_answer test_and_explain(struct rc_run *run, const struct trial *trial)
{
    const double before = *trial->total;
    const struct rc_answer holds = test(run, trial);
    if (run->is_verbose)
        log_result(run, trial, holds.is_yes, before);
    if (run->session->host->trace && run->mail.message && !run->is_hypothetical)
        trace_result(run, trial, holds.is_yes);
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
    for (const struct condition *each = conditions; each && rc_may_be(holds) && !rc_has_failed(run);
         each = each->next) {
        run->line = each->line;
        run->is_hypothetical |= !holds.is_yes;
        struct trial trial = {rc_condition_read(&run->scope, each->text, flags), holds,
                              .total = &total};
        trial.is_weighted =
            trial.condition.weight.len && weight_read(trial.condition.weight, &trial.weight);
        is_scored |= trial.is_weighted;
        if (trial.is_weighted && total >= INFINITE_SCORE && !unknown_score)
            continue;
        const struct rc_answer answer = test_and_explain(run, &trial);
        if (trial.is_weighted)
            unknown_score =
                rc_either_cause(unknown_score, rc_either_cause(answer.unknown, holds.unknown));
        holds = rc_and(holds, trial.is_weighted ? rc_known(total > -INFINITE_SCORE || unknown_score)
                                                : answer);
    }
    run->is_hypothetical = was_hypothetical;
    run->last_score = (struct rc_figure){score_rounded(total), unknown_score};
    return is_scored ? rc_and(holds, (struct rc_answer){total > 0, unknown_score}) : holds;
}
