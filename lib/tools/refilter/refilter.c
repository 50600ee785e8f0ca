#include "tools/refilter/refilter.h"

#include "base/log.h"
#include "maildir/store.h"
#include "sieve/compile/report.h"
#include "tools/check.h"
#include "tools/json.h"
#include "tools/refilter/job.h"
#include "tools/refilter/sources.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A folder of that name wins over a file in the current directory. */
static bool find_source(struct refiltering *job, const char *name, struct arena *arena)
{
    const struct settings *settings = job->request->settings;
    struct folder *folder = &job->source.folder;
    char cur[PATH_MAX];
    job->inbox = job->rules.inbox;
    const bool is_folder = !folder_find(folder, settings, str_from(name), arena);
    if (is_folder && !*folder->levels) {
        job->source = *inbox_target(&(struct router){settings, arena, job->inbox, NULL},
                                    NEW(arena, struct action));
        name = folder->path;
    } else if (is_folder && folder_look_up(folder)) {
        return true;
    }
    *folder = (struct folder){.path = name};
    job->source.is_mbox = !folder_look_up(folder) && folder->exists;
    /* An mbox that is named by its path is imported whole, and that takes a Maildir. */
    if (job->source.is_mbox && !job->source.is_inbox && !str_ends(str_from(job->inbox), "/"))
        job->inbox = arena_printf(arena, "%s/", settings->maildir).data;
    if (job->source.is_mbox || (job->source.is_inbox && folder->exists) ||
        (PATH_OF(cur, name, "/cur") && is_directory(cur)))
        return true;
    log_problem(false, "%s is neither a folder in %s, nor a Maildir, nor an mbox file", name,
                settings->maildir);
    return false;
}

/* Renames lose nothing if the machine stops, so one sync for each folder at the end will do. */
static void sync_folder(struct refiltering *job, const char *folder)
{
    const int error = job->applies ? maildir_sync(folder) : 0;
    if (error)
        refilter_fail(job, "sync", folder, error);
}

static void finish(struct refiltering *job)
{
    for (struct receiver *receiver; (receiver = job->receivers);) {
        job->receivers = receiver->next;
        sync_folder(job, receiver->census.folder);
        census_free(&receiver->census);
        free(receiver);
    }
    if (!job->source.is_mbox)
        sync_folder(job, job->source.folder.path);
    refilter_clear_progress(job);
    const int error = journal_close(&job->journal);
    if (error)
        refilter_fail(job, "write", "the journal", error);
}

static void print_counts(const struct refiltering *job)
{
    if (job->request->prints_json) {
        struct buf object = {0};
        json_number(&object, "messages", job->counts.seen);
        json_number(&object, "moved", job->counts.moved);
        json_number(&object, "copied", job->counts.copied);
        json_number(&object, "reflagged", job->counts.reflagged);
        json_number(&object, "failed", job->counts.failed);
        json_print(&object, stdout);
        return;
    }
    const char *mood = job->applies ? "" : "would be ";
    printf("%zu message%s: %zu %smoved, %zu %scopied, ", job->counts.seen,
           job->counts.seen == 1 ? "" : "s", job->counts.moved, mood, job->counts.copied, mood);
    if (job->sets_flags)
        printf("%zu %sreflagged, ", job->counts.reflagged, mood);
    const size_t changed = job->counts.moved + job->counts.copied + job->counts.reflagged;
    printf("%zu failed.%s\n", job->counts.failed,
           !job->applies && changed ? " Add --apply to do it." : "");
}

bool refilter(const struct request *request, struct refilter_options options)
{
    struct arena arena = {0};
    struct refiltering job = {.request = request,
                              .envelope = request->envelope,
                              .journal.directory = request->settings->state_dir,
                              .applies = options.applies,
                              .sets_flags = options.sets_flags,
                              .shows_progress = isatty(STDERR_FILENO)};
    job.envelope.ignore_environment = true;
    basic_host_init(&job.host, request->settings);
    job.host.host.mail_is_stored = true;
    job.host.host.note = note_on_stderr;
    job.host.host.trace = request->traces ? stdout : NULL;
    rules_load(&job.rules, &job.host, &request->rules);
    const bool can_start =
        check_loaded(&job.rules, &request->rules) && find_source(&job, options.source, &arena);
    if (can_start) {
        /* Held for a whole run, the quota's lock would stall deliveries. */
        quota_open(&job.quota, request->settings->maildir);
        quota_close(&job.quota);
        (job.source.is_mbox ? refilter_mbox : refilter_maildir)(&job);
        finish(&job);
        print_counts(&job);
    }
    rules_free(&job.rules);
    arena_free(&arena);
    return can_start && !job.counts.failed;
}
