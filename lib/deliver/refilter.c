#include "deliver/refilter.h"

#include "base/log.h"
#include "deliver/notices.h"
#include "sieve/report.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PROGRESS_STEP = 256, SHOWN_SUBJECT_BYTES = 60 };

static void clear_progress(const struct refiltering *job)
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
    clear_progress(job);
    job->counts.failed++;
    log_problem(false, "cannot %s %s: %s", what, path, strerror(error));
}

void refilter_report(struct refiltering *job, const char *verb, const struct stored_message *stored,
                     const char *label, const struct target *target)
{
    struct buf line = {0};
    buf_add_text(&line, job->applies ? "" : "would ");
    buf_add_text(&line, verb);
    buf_add_text(&line, " to ");
    buf_add_excerpt(&line, target_name(target), PATH_MAX);
    buf_add_text(&line, ": ");
    buf_add_excerpt(&line, header_text(&stored->message.original_header, "Subject"),
                    SHOWN_SUBJECT_BYTES);
    buf_add_text(&line, " (");
    buf_add_escaped(&line, str_from(label));
    buf_add_char(&line, ')');
    clear_progress(job);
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

static struct target *trash_target(const struct router *router, const struct action *discard)
{
    str names = settings_special_use(router->settings, STR("\\Trash"));
    struct action *action = NEW(router->arena, struct action);
    *action = (struct action){.place = discard->place,
                              .destination = {.kind = TO_FOLDER, .creates = true}};
    for (struct folder folder; names.len;) {
        const str name = str_trim(str_cut(&names, '|'));
        const bool exists =
            !folder_find(&folder, router->settings, name, router->arena) && folder.exists;
        if (exists || !action->destination.name.data)
            action->destination.name = name;
        if (exists)
            break;
    }
    if (!action->destination.name.data)
        action->destination.name = STR("Trash");
    return target_for(router, action);
}

/* Only a plain discard goes to Trash; mail that was to be sent or rejected stays. */
static const struct action *sole_discard(const struct plan *plan)
{
    const struct action *discard = NULL;
    for (const struct action *action = plan->actions; action; action = action->next) {
        if (action->kind == ACTION_DISCARD)
            discard = action;
        else if (action->kind != ACTION_VACATION && action->kind != ACTION_NOTIFY)
            return NULL;
    }
    return discard;
}

static bool is_no_move(const struct refiltering *job, const struct target *target)
{
    const bool is_keep = target->action->destination.kind == TO_KEEP;
    return target->detour || target->is_mbox || (is_keep && !job->source.is_mbox) ||
           same_place(target, &job->source);
}

struct target *refilter_decide(struct refiltering *job, struct stored_message *stored,
                               const char *label, bool *stays)
{
    const struct settings *settings = job->request->settings;
    const struct plan plan = rules_run(&job->rules, &stored->envelope, &stored->message);
    const struct router router = {settings, &job->arena,
                                  arena_printf(&job->arena, "%s/", settings->maildir).data,
                                  job->request->keep_folder};
    if (stored->error) {
        refilter_fail(job, "read", label, stored->error);
    } else if (plan.error) {
        job->counts.failed++;
        log_problem(false, "%s: %s", label, error_headline(&plan, &job->arena).data);
    }
    const struct action *discard = sole_discard(&plan);
    struct target *targets = stored->error ? NULL
                             : discard     ? trash_target(&router, discard)
                                           : plan_targets(&router, &plan);
    *stays = !targets;
    for (struct target **link = &targets; *link;) {
        if ((*link)->detour)
            log_problem(false, "%s: %s", label, (*link)->detour);
        if (is_no_move(job, *link)) {
            *stays = true;
            *link = (*link)->next;
        } else {
            link = &(*link)->next;
        }
    }
    return targets;
}

/* A folder of that name wins over a file in the current directory. */
static bool find_source(struct refiltering *job, const char *name, struct arena *arena)
{
    struct folder *folder = &job->source.folder;
    char cur[PATH_MAX];
    if (!folder_find(folder, job->request->settings, str_from(name), arena) &&
        folder_look_up(folder))
        return true;
    *folder = (struct folder){.path = name};
    job->source.is_mbox = !folder_look_up(folder) && folder->exists;
    if (job->source.is_mbox || (PATH_OF(cur, name, "/cur") && is_directory(cur)))
        return true;
    log_problem(false, "%s is neither a folder in %s, nor a Maildir, nor an mbox file", name,
                job->request->settings->maildir);
    return false;
}

static bool rules_are_sound(const struct rules *rules)
{
    bool are_sound = !rules->fault;
    for (size_t i = 0; i < rules->count; i++) {
        report_script(stderr, rules->scripts[i]);
        are_sound &= !rules->scripts[i]->has_errors;
    }
    return are_sound;
}

/* Renames lose nothing if the machine stops, so one sync for each folder at the end will do. */
static void sync_folder(struct refiltering *job, const char *folder)
{
    static const char *const parts[] = {"/new", "/cur"};
    char path[PATH_MAX];
    for (size_t i = 0; job->applies && i < COUNT_OF(parts); i++) {
        const int error =
            PATH_OF(path, folder, parts[i]) && is_directory(path) ? sync_directory(path) : 0;
        if (error)
            refilter_fail(job, "sync", path, error);
    }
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
    clear_progress(job);
    const char *mood = job->applies ? "" : "would be ";
    printf("%zu message%s: %zu %smoved, %zu %scopied, %zu failed.%s\n", job->counts.seen,
           job->counts.seen == 1 ? "" : "s", job->counts.moved, mood, job->counts.copied, mood,
           job->counts.failed,
           !job->applies && job->counts.moved + job->counts.copied ? " Add --apply to do it." : "");
}

bool refilter(const struct request *request, const char *name, bool applies)
{
    struct arena arena = {0};
    struct refiltering job = {.request = request,
                              .envelope = request->envelope,
                              .applies = applies,
                              .shows_progress = isatty(STDERR_FILENO)};
    job.envelope.ignore_environment = true;
    basic_host_init(&job.host, request->settings);
    job.host.host.mail_is_stored = true;
    job.host.host.trace = request->traces ? stdout : NULL;
    rules_load(&job.rules, &job.host, &request->rules);
    const bool can_start = rules_are_sound(&job.rules) && find_source(&job, name, &arena);
    if (can_start) {
        /* Held for a whole run, the quota's lock would stall deliveries. */
        quota_open(&job.quota, request->settings->maildir);
        quota_close(&job.quota);
        (job.source.is_mbox ? refilter_mbox : refilter_maildir)(&job);
        finish(&job);
    }
    library_free(&job.rules.library);
    arena_free(&arena);
    return can_start && !job.counts.failed;
}
