#include "modes/refilter/history.h"

#include "mail/date.h"
#include "modes/json.h"
#include "modes/output.h"
#include "modes/refilter/report.h"
#include "modes/refilter/runs.h"
#include "system/log.h"

#include <inttypes.h>
#include <string.h>

/* Counts a run's changes. For an unfinished run, that includes those planned but never made. */
static struct change_counts count_changes(struct journal *journal)
{
    struct change_counts counts = {0};
    struct arena arena = {0};
    for (const struct change *change; (change = journal_next(journal, &arena)); arena_free(&arena))
        for (; change; change = change->next)
            if (change->state == STATE_PLANNED || change->state == STATE_UNDONE)
                count_change(&counts, change->kind);
    arena_free(&arena);
    return counts;
}

static void print_run_as_json(uint64_t number, const struct run_record *run,
                              struct change_counts counts)
{
    const struct civil_time at = civil_from_seconds(run->time);
    struct buf object = {0}, time = {0};
    buf_printf(&time, "%04d-%02d-%02dT%02d:%02d:%02dZ", at.year, at.month, at.day, at.hour,
               at.minute, at.second);
    json_number(&object, "run", number);
    json_text(&object, "time", buf_str(&time));
    json_text(&object, "source", run->source);
    json_number(&object, "moved", counts.moved);
    json_number(&object, "copied", counts.copied);
    json_number(&object, "reflagged", counts.reflagged);
    json_number(&object, "expunged", counts.expunged);
    json_flag(&object, "unfinished", run->state == RUN_UNFINISHED);
    json_flag(&object, "undone", run->state == RUN_UNDONE);
    json_print(&object, stdout);
    buf_free(&time);
}

static void print_run(uint64_t number, const struct run_record *run, struct change_counts counts)
{
    const struct civil_time at = date_civil(date_local(run->time));
    struct buf line = {0};
    buf_printf(&line, "%4" PRIu64 "  %04d-%02d-%02d %02d:%02d  ", number, at.year, at.month, at.day,
               at.hour, at.minute);
    buf_add_escaped(&line, run->source);
    buf_printf(&line, ": %zu moved, %zu copied", counts.moved, counts.copied);
    if (counts.reflagged)
        buf_printf(&line, ", %zu reflagged", counts.reflagged);
    if (counts.expunged)
        buf_printf(&line, ", %zu expunged", counts.expunged);
    buf_add_text(&line, run->state == RUN_UNFINISHED ? " (as planned; it did not finish)"
                        : run->state == RUN_UNDONE   ? " (undone)"
                                                     : "");
    print_line(&line);
}

static bool list_run(struct runs *runs, uint64_t number, bool as_json)
{
    struct journal journal;
    bool is_read = runs_read_journal(runs, number, &journal);
    if (is_read) {
        const struct change_counts counts = count_changes(&journal);
        is_read = !journal.error;
        if (is_read)
            (as_json ? print_run_as_json : print_run)(number, &journal.run, counts);
        else
            log_problem(false, "cannot read the journal of run %" PRIu64 ": %s", number,
                        strerror(journal.error));
    }
    journal_close(&journal);
    return is_read;
}

bool print_history(const struct settings *settings, bool as_json)
{
    struct runs runs;
    const bool is_open = runs_open(&runs, settings, false);
    bool is_whole = is_open;
    for (size_t i = runs.count - min_size(runs.count, KEPT_RUNS); is_open && i < runs.count; i++)
        is_whole &= list_run(&runs, runs.numbers[i], as_json);
    if (is_open && !runs.count && !as_json)
        print_text("No refilter has changed anything yet.");
    runs_close(&runs);
    return is_whole;
}
