#include "tools/refilter/job.h"

#include "base/log.h"
#include "maildir/store.h"
#include "tools/json.h"

#include <stdlib.h>
#include <string.h>

enum { PROGRESS_STEP = 256, SHOWN_SUBJECT_BYTES = 60 };

void refilter_clear_progress(const struct refiltering *job)
{
    if (job->shows_progress && job->counts.seen >= PROGRESS_STEP)
        (void)fputs("\r\033[K", stderr);
}

void refilter_advance(struct refiltering *job)
{
    arena_free(&job->arena);
    if (++job->counts.seen % PROGRESS_STEP == 0 && job->shows_progress)
        (void)fprintf(stderr, "\r%zu messages", job->counts.seen);
}

void refilter_fail(struct refiltering *job, const char *what, const char *path, int error)
{
    refilter_clear_progress(job);
    job->counts.failed++;
    log_problem(false, "cannot %s %s: %s", what, path, strerror(error));
}

bool refilter_note(struct refiltering *job, const struct change *change)
{
    const int error = job->applies ? journal_add(&job->journal, change) : 0;
    if (error)
        refilter_fail(job, "write the journal in", job->journal.directory, error);
    return !error;
}

void refilter_report(struct refiltering *job, const char *verb, const struct stored_message *stored,
                     const char *label, str object)
{
    struct buf line = {0};
    if (job->request->prints_json) {
        json_text(&line, "action", str_from(verb));
        json_text(&line, "to", object);
        json_text(&line, "subject", header_text(&stored->message.original_header, "Subject"));
        json_text(&line, "message", str_from(label));
        json_flag(&line, "applied", job->applies);
        json_print(&line, stdout);
        return;
    }
    buf_add_text(&line, job->applies ? "" : "would ");
    buf_add_text(&line, verb);
    buf_add_text(&line, " to ");
    buf_add_excerpt(&line, object, PATH_MAX);
    buf_add_text(&line, ": ");
    buf_add_excerpt(&line, header_text(&stored->message.original_header, "Subject"),
                    SHOWN_SUBJECT_BYTES);
    buf_add_text(&line, " (");
    buf_add_escaped(&line, str_from(label));
    buf_add_char(&line, ')');
    refilter_clear_progress(job);
    (void)puts(buf_cstr(&line)); /* main checks the stream */
    buf_free(&line);
}

struct receiver *refilter_receiver(struct refiltering *job, const struct target *target)
{
    for (struct receiver *receiver = job->receivers; receiver; receiver = receiver->next)
        if (strcmp(receiver->census.folder, target->folder.path) == 0)
            return receiver;
    int error = 0;
    if (job->applies)
        error = target->folder.lacks_parts ? folder_create(&target->folder, job->request->settings)
                                           : maildir_create(target->folder.path);
    struct receiver *receiver = xcalloc(1, sizeof *receiver);
    if (error || (error = census_take(&receiver->census, target->folder.path)) != 0) {
        refilter_fail(job, "use", target->folder.path, error);
        census_free(&receiver->census);
        free(receiver);
        return NULL;
    }
    receiver->next = job->receivers;
    return job->receivers = receiver;
}
