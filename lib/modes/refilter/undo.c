#include "modes/refilter/undo.h"

#include "modes/output.h"
#include "modes/refilter/apply.h"
#include "modes/refilter/inverse.h"
#include "modes/refilter/runs.h"
#include "system/log.h"

#include <inttypes.h>
#include <string.h>

struct undoing {
    bool applies;
    uint64_t number;
    struct journal journal;
    struct folder_table folders;
    struct inverter inverter;
    struct applier applier;
    struct arena arena; /* for one message */
    size_t undone, gone, failed;
};

static void fail(struct undoing *undo, const char *path, const char *reason)
{
    undo->failed++;
    log_problem(false, "cannot take back %s: %s", path, reason);
}

static bool apply_inverse(struct undoing *undo, const struct inverse *inverse)
{
    int result = 0;
    for (const struct change *change = inverse->changes; change && !result && undo->applies;
         change = change->next)
        result = applier_apply(&undo->applier, change, false);
    if (result)
        fail(undo, inverse->path, applier_result_text(result));
    return !result;
}

/* Returns whether nothing of the change is left in force. */
static bool take_back(struct undoing *undo, const struct change *change)
{
    const char *name = name_of_file(change->file).data, *would = undo->applies ? "" : "would ";
    if (change->kind == CHANGE_DELETE) {
        undo->gone++;
        print_text("expunged from %s, which cannot be undone: %s", change->folder.data, name);
        return false;
    }
    const struct inverse inverse = invert(&undo->inverter, change, &undo->arena);
    switch (inverse.kind) {
    case INVERSE_NOT_NEEDED:
        return true;
    case INVERSE_GONE:
        undo->gone++;
        print_text("gone from %s: %s", change->to_folder.data, name);
        return false;
    case INVERSE_KEEP_COPY:
        print_text("keep the copy %s: its original is gone or has changed", inverse.path);
        return false;
    case INVERSE_REFUSED:
        fail(undo, inverse.path, inverse.reason);
        return false;
    default:
        break;
    }
    if (!apply_inverse(undo, &inverse))
        return false;
    undo->undone++;
    if (inverse.kind == INVERSE_RETURN)
        print_text("%sreturn to %s: %s", would, change->folder.data, name);
    else
        print_text("%sremove the copy %s", would, inverse.path);
    return true;
}

/*
 * Takes back a message's changes. Those in STATE_UNDONE are skipped: a later run may have made the
 * same change again, and that one must stay.
 */
static int take_back_message(struct undoing *undo, const struct change *changes)
{
    int error = 0;
    for (const struct change *change = changes; change && !error; change = change->next)
        if ((change->state == STATE_PLANNED || change->state == STATE_FAILED) &&
            take_back(undo, change) && undo->applies)
            error = journal_set_state(&undo->journal, change, STATE_UNDONE);
    return error;
}

static int take_back_all(struct undoing *undo)
{
    int error = 0;
    for (const struct change *changes;
         !error && (changes = journal_next(&undo->journal, &undo->arena)); arena_free(&undo->arena))
        error = take_back_message(undo, changes);
    arena_free(&undo->arena);
    if (undo->journal.damaged)
        log_problem(false,
                    "the journal of run %" PRIu64 " is damaged in %zu place%s; what was noted "
                    "there is not taken back",
                    undo->number, undo->journal.damaged, plural(undo->journal.damaged));
    undo->failed += undo->journal.damaged;
    return error ? error : undo->journal.error;
}

static void undo_run(struct undoing *undo, const struct settings *settings)
{
    char name[32];
    (void)snprintf(name, sizeof name, "undo %" PRIu64, undo->number);
    undo->inverter = (struct inverter){&undo->folders, undo->journal.run.store.data,
                                       .is_whole_run = undo->journal.run.state != RUN_UNFINISHED};
    const bool was_undone = undo->journal.run.state == RUN_UNDONE;
    if (undo->applies)
        applier_init(&undo->applier, settings, &undo->folders, name);
    int error = take_back_all(undo);
    if (undo->applies) {
        undo->failed += !applier_finish(&undo->applier);
        if (!error && !undo->failed)
            error = journal_set_run_state(&undo->journal, RUN_UNDONE);
        error = error ? error : journal_sync(&undo->journal);
    }
    if (error) {
        undo->failed++;
        log_problem(false, "cannot use the journal of run %" PRIu64 ": %s", undo->number,
                    strerror(error));
    }
    if (was_undone && !undo->undone)
        print_text("Run %" PRIu64 " has been taken back already.", undo->number);
    printf("%zu change%s %staken back, %zu gone, %zu failed.%s\n", undo->undone,
           plural(undo->undone), undo->applies ? "" : "would be ", undo->gone, undo->failed,
           !undo->applies && undo->undone ? " Add --apply to do it." : "");
    inverter_free(&undo->inverter);
    folder_table_free(&undo->folders);
}

static bool is_kept(const struct runs *runs, uint64_t number)
{
    for (size_t i = 0; i < runs->count; i++)
        if (runs->numbers[i] == number)
            return true;
    log_problem(false, "there is no run %" PRIu64 "; --history lists those that are kept", number);
    return false;
}

/* A bare --undo never reaches past the last run, so that repeating it does no harm. */
static bool choose_and_undo(struct runs *runs, uint64_t wanted, bool applies)
{
    struct undoing undo = {.applies = applies,
                           .number = wanted ? wanted : runs_next_number(runs) - 1};
    const bool can_start = !undo.number || (is_kept(runs, undo.number) &&
                                            runs_read_journal(runs, undo.number, &undo.journal));
    const bool is_undone = undo.journal.run.state == RUN_UNDONE;
    if (can_start && !wanted && (!undo.number || is_undone))
        print_text("There is no refilter to take back.");
    else if (can_start)
        undo_run(&undo, runs->settings);
    journal_close(&undo.journal);
    return can_start && !undo.failed;
}

bool refilter_undo(const struct settings *settings, uint64_t run, bool applies)
{
    struct runs runs;
    const bool succeeded =
        runs_open(&runs, settings, applies) && choose_and_undo(&runs, run, applies);
    runs_close(&runs);
    return succeeded;
}
