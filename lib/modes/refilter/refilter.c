/*
 * A run lists the source, decides on every message, and only then changes anything. A preview
 * prints each decision. With --apply the decisions go into the journal instead, which is synced and
 * then worked through. So a preview and a real run decide alike, and nothing is done that --undo
 * would not know of.
 *
 * Mail readers go on working meanwhile. A message whose flags have changed since its decision is
 * decided on again in a further round. From the second round on, only merges and deletions insist
 * on the planned flags. Other changes carry the reader's newest flags along, so that a busy reader
 * cannot hold the run up.
 */
#include "modes/refilter/refilter.h"

#include "modes/confinement.h"
#include "modes/refilter/apply.h"
#include "modes/refilter/decide.h"
#include "modes/refilter/new_mail.h"
#include "modes/refilter/runs.h"
#include "system/log.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 8 };

struct refiltering {
    struct refilter_options options;
    struct filter filter;
    struct folder_table folders;
    struct refilter_report report;
    struct filing_guard guard;
    struct planner planner;
    struct mail_reader reader;
    struct new_mail new_mail;

    struct runs runs;
    struct journal journal;
    int journal_error;
    struct applier applier;
    bool has_changed_mail;
    unsigned round;
    uint64_t *stale; /* the positions of the messages for the next round */
    size_t stale_count;
};

static void add_to_journal(struct refiltering *run, const struct change *changes)
{
    if (!run->journal.file && !run->journal_error)
        run->journal_error = runs_begin_journal(&run->runs, &run->journal, run->options.source);
    if (!run->journal_error)
        run->journal_error = journal_add(&run->journal, changes);
}

static void record_decision(struct refiltering *run, const struct stored_mail *mail,
                            struct decision decision, const struct digest *digest)
{
    if (!decision.changes && decision.is_complete && run->options.takes_only_new)
        new_mail_note_unchanged(&run->new_mail, mail, *digest);
    for (struct change *change = decision.changes; change; change = change->next) {
        change->ends_decision = !change->next && decision.is_complete;
        if (!run->options.applies)
            report_change(&run->report, change);
    }
    if (decision.changes && run->options.applies)
        add_to_journal(run, decision.changes);
}

/* Decides on one message. Returns false if --new skips the message as old. */
static bool decide_on(struct refiltering *run, struct stored_mail *mail)
{
    const bool skips_old = run->options.takes_only_new && !run->round;
    if (skips_old && new_mail_knows_file(&run->new_mail, mail))
        return false;
    struct digest digest = {0};
    const bool needs_digest = run->options.takes_only_new || !mail->mailbox->folder;
    if (mail_reader_load(&run->reader) && needs_digest) {
        digest = message_digest(&mail->stored.message);
        if (skips_old && !stored_mail_error(mail) &&
            new_mail_knows_digest(&run->new_mail, mail, digest))
            return false;
    }
    if (mail->is_gone)
        report_gone(&run->report, str_from(mail->name));
    else
        record_decision(run, mail, decide(&run->planner, mail, needs_digest ? &digest : NULL),
                        &digest);
    return true;
}

static void decide_on_all(struct refiltering *run)
{
    for (struct stored_mail *mail;
         !run->journal_error && !run->new_mail.error && (mail = mail_reader_next(&run->reader));) {
        if (decide_on(run, mail))
            run->report.seen++;
        else
            run->report.old++;
        progress_advance(&run->report.progress);
    }
}

static void decide_again(struct refiltering *run)
{
    folder_table_forget_listings(&run->folders, run->reader.mailbox.folder);
    for (size_t i = 0; i < run->stale_count; i++)
        decide_on(run, mail_reader_return_to(&run->reader, run->stale[i]));
    run->stale_count = 0;
}

static void report_unmade(struct refiltering *run, const struct change *change, int result)
{
    const bool is_import = change->kind == CHANGE_IMPORT;
    if (result == MESSAGE_IS_GONE) {
        report_gone(&run->report, name_of_file(change->file));
    } else if (result == PLAN_IS_STALE && !is_import && run->round + 1 < ROUNDS) {
        run->stale = xgrow(run->stale, run->stale_count, sizeof *run->stale);
        run->stale[run->stale_count++] = change->position;
    } else {
        report_failure(&run->report, is_import ? "cannot %s %s of %s: %s" : "cannot %s %s/%s: %s",
                       change_verb(change->kind), (is_import ? change->file : change->folder).data,
                       (is_import ? change->folder : change->file).data,
                       applier_result_text(result));
    }
}

static void set_state(struct refiltering *run, const struct change *change, enum change_state state)
{
    if (!run->journal_error)
        run->journal_error = journal_set_state(&run->journal, change, state);
}

/* Makes one change, and records and reports the outcome. Returns the result of applier_apply. */
static int apply_change(struct refiltering *run, const struct change *change, bool is_first)
{
    const bool loses_flags = change->kind == CHANGE_MERGE || change->kind == CHANGE_DELETE;
    const int result =
        applier_apply(&run->applier, change, loses_flags || (is_first && !run->round));
    struct digest digest;
    run->has_changed_mail |= result >= 0;
    if (result) {
        report_unmade(run, change, result);
        set_state(run, change, result > 0 ? STATE_FAILED : STATE_ABANDONED);
        return result;
    }
    if (change->ends_decision && run->options.takes_only_new &&
        digest_from_hex(change->digest, &digest))
        new_mail_note_changed(&run->new_mail, digest);
    report_change(&run->report, change);
    return 0;
}

/*
 * Makes a message's changes in order. After one fails the rest are abandoned, so the file leaves
 * its folder only if all its copies were made.
 */
static void apply_to_message(struct refiltering *run, const struct change *changes)
{
    int result = 0;
    for (const struct change *change = changes; change; change = change->next)
        if (result)
            set_state(run, change, STATE_ABANDONED);
        else
            result = apply_change(run, change, change == changes);
}

static void apply_journal(struct refiltering *run)
{
    struct arena arena = {0};
    if (!run->journal_error)
        run->journal_error = runs_publish_journal(&run->runs, &run->journal);
    for (const struct change *changes;
         !run->journal_error && (changes = journal_next(&run->journal, &arena)); arena_free(&arena))
        apply_to_message(run, changes);
    arena_free(&arena);
    if (!run->journal_error)
        run->journal_error = run->journal.damaged ? EIO : run->journal.error;
}

static void apply_all(struct refiltering *run)
{
    char name[32];
    (void)snprintf(name, sizeof name, "refilter %" PRIu64, runs_next_number(&run->runs));
    applier_init(&run->applier, run->filter.request.settings, &run->folders, name);
    run->applier.reader = &run->reader;
    apply_journal(run);
    for (run->round = 1; run->stale_count && !run->journal_error; run->round++) {
        decide_again(run);
        apply_journal(run);
    }
    run->report.failed += !applier_finish(&run->applier);
    if (!run->journal_error &&
        (run->journal_error = journal_set_run_state(&run->journal, RUN_FINISHED)) == 0)
        run->journal_error = journal_sync(&run->journal);
    runs_end_journal(&run->runs, run->has_changed_mail);
}

static void confine(struct refiltering *run)
{
    struct confinement confinement;
    confinement_begin(&confinement, run->filter.request.settings, run->options.applies);
    confinement_add_rules(&confinement, &run->filter.rules);
    confinement_add_mailbox(&confinement, &run->reader.mailbox);
    confinement_enter(&confinement);
}

static void refilter_mailbox(struct refiltering *run)
{
    confine(run);
    if (run->options.takes_only_new)
        new_mail_open(&run->new_mail, run->runs.directory, &run->reader.mailbox,
                      run->options.applies);
    decide_on_all(run);
    if (run->journal.file)
        apply_all(run);
    if (run->journal_error)
        report_failure(&run->report, "cannot write the journal in %s: %s", run->runs.directory,
                       strerror(run->journal_error));
    if (run->options.takes_only_new)
        run->report.failed += !new_mail_close(&run->new_mail);
}

static void refilter_source(struct refiltering *run, struct stored_mailbox source)
{
    const struct request *request = &run->filter.request;
    const struct settings *settings = request->settings;
    run->planner = (struct planner){&run->filter, &run->folders, &run->guard, &run->report,
                                    run->filter.rules.inbox};
    /* An mbox other than the inbox is imported whole, so its kept mail needs a Maildir. */
    if (!source.folder && !source.is_inbox && !str_ends(str_from(run->planner.inbox), "/"))
        run->planner.inbox = arena_printf(&run->folders.arena, "%s/", settings->maildir).data;
    if (!source.folder || !path_is_below(source.folder->path, settings->maildir))
        run->report.other_tree = settings->maildir;
    mail_reader_open(&run->reader, source, &request->envelope);
    const bool is_allowed = guard_set_source(&run->guard, &source);
    if (is_allowed)
        refilter_mailbox(run);
    progress_clear(&run->report.progress);
    run->report.failed += !mail_reader_close(&run->reader);
    if (is_allowed)
        report_counts(&run->report);
}

bool refilter(const struct request *request, struct refilter_options options)
{
    struct refiltering run = {.options = options,
                              .report = {.options = options,
                                         .as_json = request->prints_json,
                                         .progress = progress_start()},
                              .runs.lock_fd = -1};
    struct stored_mailbox source;
    bool can_start = filter_load(&run.filter, request);
    /* The lock comes before any look at the folders, which the run before may still be changing. */
    if (can_start && (options.applies || options.takes_only_new))
        can_start = runs_open(&run.runs, request->settings, options.applies);
    guard_init(&run.guard, request->settings, &run.report);
    can_start = can_start && mailbox_find(&source, options.source, request->settings,
                                          run.filter.rules.inbox, &run.folders);
    if (can_start)
        refilter_source(&run, source);
    free(run.stale);
    journal_close(&run.journal);
    runs_close(&run.runs);
    guard_free(&run.guard);
    folder_table_free(&run.folders);
    filter_free(&run.filter);
    return can_start && !run.report.failed;
}
