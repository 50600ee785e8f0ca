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
                     const char *label, str object)
{
    struct buf line = {0};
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

static struct target *trash_target(const struct router *router, const struct action *discard,
                                   str flags)
{
    str names = settings_special_use(router->settings, STR("\\Trash"));
    struct action *action = NEW(router->arena, struct action);
    *action = (struct action){.place = discard->place,
                              .destination = {.kind = TO_FOLDER, .flags = flags, .creates = true}};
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

str flags_joined(struct arena *arena, str first, str second)
{
    return !first.len ? second
           : !second.len || str_equal(first, second)
               ? first
               : arena_printf(arena, "%.*s %.*s", STR_ARG(first), STR_ARG(second));
}

static bool is_own_place(const struct refiltering *job, const struct target *target)
{
    const bool is_keep = target->action->destination.kind == TO_KEEP;
    return (is_keep && (!job->source.is_mbox || job->source.is_inbox)) ||
           same_place(target, &job->source);
}

static struct fate sort_targets(struct refiltering *job, struct target *targets, const char *label,
                                str stored_flags)
{
    struct fate fate = {.stays = !targets, .flags = stored_flags};
    struct target **link = &fate.targets;
    for (struct target *target = targets, *next; target; target = next) {
        const bool is_own = is_own_place(job, target);
        next = target->next;
        if (target->detour)
            log_problem(false, "%s: %s", label, target->detour);
        else if (target->is_mbox && !is_own)
            log_problem(false, "%s stays: refiltering does not write to the mbox %s", label,
                        target->folder.path);
        else if (is_own && job->sets_flags)
            fate.flags = target->flags;
        if (target->detour || target->is_mbox || is_own) {
            fate.stays = true;
            continue;
        }
        if (!job->sets_flags)
            target->flags = flags_joined(&job->arena, stored_flags, target->flags);
        target->next = NULL;
        *link = target;
        link = &target->next;
    }
    return fate;
}

struct fate refilter_decide(struct refiltering *job, struct stored_message *stored,
                            const char *label, str stored_flags)
{
    job->host.host.stored_flags = stored_flags;
    const struct plan plan = rules_run(&job->rules, &stored->envelope, &stored->message);
    const struct router router = {job->request->settings, &job->arena, job->inbox,
                                  job->request->keep_folder};
    if (stored->error) {
        refilter_fail(job, "read", label, stored->error);
    } else if (plan.error) {
        job->counts.failed++;
        log_problem(false, "%s: %s", label, error_headline(&plan, &job->arena).data);
    }
    if (stored->error || plan.error)
        return sort_targets(job, NULL, label, stored_flags);
    const struct action *discard = sole_discard(&plan);
    return sort_targets(
        job, discard ? trash_target(&router, discard, stored_flags) : plan_targets(&router, &plan),
        label, stored_flags);
}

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
                              .applies = options.applies,
                              .sets_flags = options.sets_flags,
                              .shows_progress = isatty(STDERR_FILENO)};
    job.envelope.ignore_environment = true;
    basic_host_init(&job.host, request->settings);
    job.host.host.mail_is_stored = true;
    job.host.host.trace = request->traces ? stdout : NULL;
    rules_load(&job.rules, &job.host, &request->rules);
    const bool can_start = rules_are_sound(&job.rules) && find_source(&job, options.source, &arena);
    if (can_start) {
        /* Held for a whole run, the quota's lock would stall deliveries. */
        quota_open(&job.quota, request->settings->maildir);
        quota_close(&job.quota);
        (job.source.is_mbox ? refilter_mbox : refilter_maildir)(&job);
        finish(&job);
    }
    rules_free(&job.rules);
    arena_free(&arena);
    return can_start && !job.counts.failed;
}
