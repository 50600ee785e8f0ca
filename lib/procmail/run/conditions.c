#include "procmail/run/conditions.h"

#include "base/limits.h"
#include "mail/lines.h"
#include "match/rc_score.h"
#include "procmail/run/commands.h"
#include "procmail/run/logfile.h"
#include "procmail/run/mail.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_EXPANSIONS = 8 };

struct reading {
    struct rc_text rest;
    bool is_negated, heeds_case, is_weighted;
    enum rc_section section;
    struct rc_text variable; /* stands in for the section, if set */
    struct weight weight;
    double *total;
};

static bool read_area(struct rc_run *run, struct reading *reading)
{
    const str name = str_head(reading->rest.text, name_length(reading->rest.text));
    const struct rc_text after = rc_skip_blanks(rc_skip(reading->rest, name.len));
    if (!name.len || rc_syntax_at(after, 0) != '?' || rc_syntax_at(after, 1) != '?')
        return false;
    if (is_name_among(name, "H B HB BH")) {
        reading->section = name.len == 2         ? SECTION_WHOLE
                           : name.data[0] == 'H' ? SECTION_HEADER
                                                 : SECTION_BODY;
        reading->variable.text = STR_NONE;
    } else {
        reading->variable = rc_read_variable(run, name);
        reading->variable.text = reading->variable.text.data ? reading->variable.text : STR("");
    }
    reading->rest = rc_skip(after, 2);
    return true;
}

static void read_prefixes(struct rc_run *run, struct reading *reading)
{
    for (unsigned expansions = 0;;) {
        reading->rest = rc_skip_blanks(reading->rest);
        const char first = rc_syntax_at(reading->rest, 0);
        const size_t weight = first == '^' ? 0 : weight_length(reading->rest.text);
        if (first == '!') {
            reading->is_negated = !reading->is_negated;
            reading->rest = rc_skip(reading->rest, 1);
        } else if (first == '$' && expansions++ < MOST_EXPANSIONS) {
            reading->rest = rc_expand_as_if_quoted(run, rc_skip(reading->rest, 1));
        } else if (weight && weight_read(str_head(reading->rest.text, weight), &reading->weight)) {
            reading->is_weighted = true;
            reading->rest = rc_skip(reading->rest, weight);
        } else if (!read_area(run, reading)) {
            return;
        }
    }
}

struct rc_text rc_condition_test(struct rc_run *run, str condition, struct rc_text *variable)
{
    struct reading reading = {.rest = rc_plain(condition)};
    read_prefixes(run, &reading);
    *variable = reading.variable;
    return reading.rest;
}

static void stream_area(const struct rc_run *run, const struct reading *reading, struct sink *sink)
{
    if (reading->variable.text.data)
        sink_write(sink, reading->variable.text);
    else if ((!(reading->section & SECTION_HEADER) || sink_write(sink, run->mail.unfolded)) &&
             reading->section & SECTION_BODY)
        (void)stream_as_lines(run->mail.body, false, sink); /* the spool keeps errors */
}

static bool is_ruled_out(const struct rc_run *run, const struct reading *reading, str pattern)
{
    return !reading->variable.text.data && reading->section == SECTION_HEADER &&
           rc_pattern_is_hopeless(pattern, run->mail.lowered);
}

static void extract(struct rc_run *run, const struct reading *reading,
                    const struct rc_search *search)
{
    struct range_sink range;
    stream_area(run, reading, range_sink_init(&range, search->from, search->to));
    const str text = buf_finish(&range.text, run->arena);
    rc_remark(run, "Matched", text);
    rc_set(run, STR("MATCH"),
           reading->variable.text.data && rc_first_marked(reading->variable) == SIZE_MAX
               ? rc_plain(text)
               : rc_marked(run->arena, text));
}

/* Where matches are counted, they go into the score here. */
static bool pattern_matches(struct rc_run *run, const struct reading *reading, bool counts)
{
    const str text = rc_skip(reading->rest, rc_syntax_at(reading->rest, 0) == '\\').text;
    if (is_ruled_out(run, reading, text))
        return false;
    const struct arena mark = *run->arena;
    struct rc_pattern pattern;
    if (text.len > LIMIT_VARIABLE_BYTES ||
        !rc_pattern_parse(&pattern, text, !reading->heeds_case, run->arena)) {
        rc_fail(run, "the pattern is longer than 64 KiB, or nests deeper than %d levels",
                LIMIT_REGEX_NESTING);
        return false;
    }
    struct weighing weighing = {.weight = reading->weight, .total = reading->total};
    struct sink *sink = rc_search_init(&weighing.search, &pattern, counts ? weighing_count : NULL);
    stream_area(run, reading, sink);
    sink_close(sink);
    arena_release(run->arena, mark);
    if (weighing.search.found && pattern.extracts && weighing.search.from <= weighing.search.to)
        extract(run, reading, &weighing.search);
    return weighing.search.found;
}

static bool test_pattern(struct rc_run *run, const struct reading *reading)
{
    const bool counts =
        reading->is_weighted && !reading->is_negated && reading->weight.exponent != 0;
    const bool holds = pattern_matches(run, reading, counts) != reading->is_negated;
    if (holds && reading->is_weighted && !counts)
        *reading->total += reading->weight.worth;
    return holds;
}

static bool test_size(const struct rc_run *run, const struct reading *reading)
{
    const bool over = reading->rest.text.data[0] == '>';
    const double limit = (double)strtoll(
                     arena_copy(run->arena, str_skip(reading->rest.text, 1)).data, NULL, 10),
                 size = (double)(reading->variable.text.data ? reading->variable.text.len
                                                             : rc_mail_size(run));
    if (reading->is_weighted)
        *reading->total += over != reading->is_negated
                               ? weight_of_ratio(reading->weight, size, limit)
                               : weight_of_ratio(reading->weight, limit, size);
    return (over ? size > limit : size < limit) != reading->is_negated;
}

/* A condition gets the header as patterns see it. */
static const struct snapshot *input_for(const struct rc_run *run, const struct reading *reading)
{
    const str header = reading->section & SECTION_HEADER ? run->mail.unfolded : STR("");
    const struct snapshot *input =
        reading->variable.text.data       ? snapshot_of_text(run->arena, reading->variable.text)
        : reading->section & SECTION_BODY ? snapshot_with_prefix(run->arena, header, run->mail.body)
                                          : snapshot_of_text(run->arena, header);
    return snapshot_with_empty_line(run->arena, input);
}

static bool test_program(struct rc_run *run, const struct reading *reading)
{
    struct rc_command command = rc_command_of_line(run, rc_skip_blanks(rc_skip(reading->rest, 1)));
    command.input = input_for(run, reading);
    const struct child_result result = rc_execute(run, &command);
    struct weight weight = reading->weight;
    rc_depend_on(run, run->unrun.status);
    if (reading->is_weighted && !reading->is_negated)
        *reading->total += result.fault ? weight.exponent : weight.worth;
    for (int count = result.status; reading->is_weighted && reading->is_negated && count > 0 &&
                                    weight.worth * weight.worth < 1e60;
         count--) {
        *reading->total += weight.worth;
        weight.worth *= weight.exponent;
    }
    return !result.fault != reading->is_negated;
}

static void explain(const struct rc_run *run, const struct reading *reading, bool holds,
                    double before)
{
    FILE *trace = run->session->host->trace;
    if (run->is_verbose)
        rc_remark(run,
                  reading->is_weighted
                      ? arena_printf(run->arena, "Score: %7ld %7ld",
                                     score_rounded(*reading->total - before),
                                     score_rounded(*reading->total))
                            .data
                      : arena_printf(run->arena, "%s on%s", holds ? "Match" : "No match",
                                     reading->is_negated ? " !" : "")
                            .data,
                  reading->rest.text);
    if (!trace)
        return;
    struct buf line = {0};
    buf_add_escaped(&line, str_from(run->file->script.path));
    buf_printf(&line, ":%u: * %s", run->line, reading->is_negated ? "! " : "");
    buf_add_escaped(&line, reading->rest.text);
    if (reading->is_weighted)
        buf_printf(&line, " -> score \"%g\"\n", *reading->total);
    else
        buf_add_text(&line, holds ? " -> true\n" : " -> false\n");
    (void)fputs(buf_cstr(&line), trace); /* main checks the stream */
    buf_free(&line);
}

bool rc_conditions_hold(struct rc_run *run, const struct condition *conditions, str flags)
{
    const enum rc_section section = !has_flag(flags, 'B')  ? SECTION_HEADER
                                    : has_flag(flags, 'H') ? SECTION_WHOLE
                                                           : SECTION_BODY;
    double total = 0;
    bool holds = true, is_scored = false;
    for (const struct condition *condition = conditions; condition && holds && !rc_has_failed(run);
         condition = condition->next) {
        struct reading reading = {.rest = rc_plain(condition->text),
                                  .heeds_case = has_flag(flags, 'D'),
                                  .section = section,
                                  .total = &total};
        run->line = condition->line;
        read_prefixes(run, &reading);
        rc_depend_on(run, run->unrun.reading);
        is_scored |= reading.is_weighted;
        if (reading.is_weighted && total >= INFINITE_SCORE)
            continue;
        const double before = total;
        const char first = rc_syntax_at(reading.rest, 0);
        holds = first == '?'                   ? test_program(run, &reading)
                : first == '<' || first == '>' ? test_size(run, &reading)
                                               : test_pattern(run, &reading);
        explain(run, &reading, holds, before);
        holds = (holds || reading.is_weighted) && total > -INFINITE_SCORE;
    }
    run->last_score = score_rounded(total);
    return holds && (!is_scored || total > 0);
}
