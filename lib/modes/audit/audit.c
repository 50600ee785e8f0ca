#include "modes/audit/audit.h"

#include "maildir/listing.h"
#include "modes/audit/lists.h"
#include "modes/audit/mailboxes.h"
#include "modes/audit/tally.h"
#include "modes/check.h"
#include "modes/confinement.h"
#include "modes/output.h"
#include "modes/stored/progress.h"
#include "procmail/invocation.h"
#include "procmail/rc.h"
#include "system/log.h"
#include "system/textfile.h"

#include <stdlib.h>
#include <string.h>

struct auditing {
    struct filter filter; /* must be first: callbacks cast their host to this struct */
    struct filter *old;   /* null unless two sets of rules are compared */
    struct folder_table folders;
    struct progress progress;
    struct tally tally;
    struct verdict verdict;      /* of the current message */
    struct message_list notable; /* misplaced messages, or those on which the rules differ */
    struct message_list unknown;
    bool is_own_mail; /* the current folder holds what the user has written or deleted */
    size_t seen, failed;
};

static void reached(struct host *host, struct place place)
{
    struct auditing *job = (struct auditing *)host;
    if (host->explores)
        tally_shadow(&job->tally, place, job->verdict);
    else
        tally_reach(&job->tally, place, job->seen);
}

static void audit_message(struct auditing *job, struct stored_mail *mail)
{
    struct host *host = &job->filter.host.host;
    job->verdict = verdict_for(&job->filter, mail, &job->folders);
    if (job->verdict.unknown) {
        list_unknown(&job->unknown, mail, job->verdict.unknown);
        return;
    }
    job->failed += job->verdict.has_error;
    tally_outcomes(&job->tally, job->verdict, job->seen);
    if (job->verdict.is_misplaced && !job->is_own_mail)
        list_verdicts(&job->notable, mail, NULL, job->verdict);
    /*
     * While some rules have never fired, run the rules again through every branch, to learn which
     * of them an earlier rule shadows. That is pointless if no rule has acted on the message.
     */
    const struct outcome *first = job->verdict.outcomes;
    host->explores = job->tally.unfired && (first->place.script || first->next);
    if (host->explores)
        filter_run(&job->filter, mail);
    host->explores = false;
}

static void compare_message(struct auditing *job, struct stored_mail *mail)
{
    const struct verdict old = verdict_for(job->old, mail, &job->folders),
                         new = verdict_for(&job->filter, mail, &job->folders);
    if (old.unknown || new.unknown)
        list_unknown(&job->unknown, mail, new.unknown ? new.unknown : old.unknown);
    else if (!verdicts_agree(old, new))
        list_verdicts(&job->notable, mail, &old, new);
}

static bool has_level(str label, str name)
{
    while (label.len)
        for (str level = str_cut(&label, '/'); level.len;)
            if (str_equal_nocase(str_cut(&level, '.'), name))
                return true;
    return false;
}

/* Mail in these folders, or below them, was put there by its owner whatever the rules say. */
static bool holds_own_mail(const struct settings *settings, const char *path, struct arena *arena)
{
    const str label = folder_label(settings, path, arena),
              sent = settings_special_use(settings, STR("\\Sent")),
              drafts = settings_special_use(settings, STR("\\Drafts")),
              trash = settings_special_use(settings, STR("\\Trash"));
    str names =
        arena_printf(arena, "%.*s|%.*s|%.*s|Sent Items|Sent Mail|Deleted Items|Deleted Messages",
                     STR_ARG(sent), STR_ARG(drafts), STR_ARG(trash));
    while (names.len) {
        const str name = str_trim(str_cut(&names, '|'));
        struct folder folder;
        if (name.len && (has_level(label, name) || (!folder_find(&folder, settings, name, arena) &&
                                                    same_path(folder.path, path))))
            return true;
    }
    return false;
}

static void audit_mailbox(struct auditing *job, const struct mailbox_list *list, size_t number)
{
    const struct request *request = &job->filter.request;
    const struct stored_mailbox mailbox = list->items[number];
    const bool has_read_new = was_listed_before(list, number, STR("new")),
               has_read_cur = was_listed_before(list, number, STR("cur"));
    if (has_read_new && has_read_cur)
        return;
    struct mail_reader reader;
    job->is_own_mail = holds_own_mail(request->settings, mailbox.path, &job->folders.arena);
    mail_reader_open(&reader, mailbox, &request->envelope);
    for (struct stored_mail *mail; (mail = mail_reader_next(&reader));) {
        if (mailbox.folder &&
            (*mailbox.folder->index.entries[mail->position].file == 'c' ? has_read_cur
                                                                        : has_read_new))
            continue;
        if (!mail_reader_load(&reader) && mail->is_gone)
            continue;
        (job->old ? compare_message : audit_message)(job, mail);
        if (stored_mail_error(mail)) {
            job->failed++;
            progress_clear(&job->progress);
            log_problem(false, "cannot read %s: %s", stored_mail_place(mail),
                        strerror(stored_mail_error(mail)));
        }
        job->seen++;
        progress_advance(&job->progress);
    }
    job->failed += !mail_reader_close(&reader);
    folder_table_forget_listings(&job->folders, NULL);
}

static void confine(struct auditing *job, const struct mailbox_list *list)
{
    struct confinement confinement;
    confinement_begin(&confinement, job->filter.request.settings, false);
    confinement_add_rehearsed_rules(&confinement, &job->filter.rules);
    if (job->old)
        confinement_add_rehearsed_rules(&confinement, &job->old->rules);
    for (size_t i = 0; i < list->count; i++)
        confinement_add_mailbox(&confinement, &list->items[i]);
    confinement_enter(&confinement);
}

static void audit_mailboxes(struct auditing *job, char *const *names, size_t count)
{
    const struct mailbox_list list = list_mailboxes(names, count, job->filter.request.settings,
                                                    job->filter.rules.inbox, &job->folders);
    job->failed += list.has_failed;
    confine(job, &list);
    for (size_t i = 0; i < list.count && job->progress.is_wanted; i++)
        if (!was_listed_before(&list, i, STR("cur")))
            for (struct listing listing = {.folder = list.items[i].path}; listing_next(&listing);)
                job->progress.total++;
    for (size_t i = 0; i < list.count; i++)
        audit_mailbox(job, &list, i);
    progress_clear(&job->progress);
    free(list.items);
}

/*
 * Tells an rc file by its first statement: no Sieve script starts with a recipe or an assignment.
 */
static bool is_rc_file(const char *path)
{
    struct buf file = {0};
    bool is_missing;
    str rest =
            textfile_read_rules(path, false, &file, &is_missing) ? STR("") : textfile_decode(&file),
        line = STR("");
    while (rest.len && (!line.len || str_starts(line, "#")))
        line = str_trim(str_cut_line(&rest));
    const bool is_rc =
        str_starts(line, ":") || str_starts(str_trim(str_skip(line, name_length(line))), "=");
    buf_free(&file);
    return is_rc;
}

#define UNKNOWN_TITLE "Messages whose outcome is unknown"

static bool compare(struct auditing *job, char *const *names, size_t count, const char *against)
{
    const str path = str_from(against);
    struct rc_invocation invocation = {.files = {&path, 1}};
    struct request request = job->filter.request;
    struct filter old;
    const bool is_rc = is_rc_file(against);
    request.rules.rc = is_rc ? &invocation : NULL;
    request.rules.script = is_rc ? NULL : against;
    bool is_sound = filter_load(&old, &request);
    if (is_sound) {
        job->old = &old;
        audit_mailboxes(job, names, count);
        is_sound = list_print(&job->notable, NULL) && list_print(&job->unknown, UNKNOWN_TITLE);
        job->old = NULL;
    }
    if (is_sound && !request.prints_json) {
        printf("%s%zu of %zu messages would fare differently.", job->unknown.count ? "\n" : "",
               job->notable.count, job->seen);
        if (job->unknown.count)
            printf(" For %zu it is unknown.", job->unknown.count);
        printf("\n");
    }
    filter_free(&old);
    arena_free(&invocation.arena);
    return is_sound && !job->notable.count;
}

static bool report(struct auditing *job, char *const *names, size_t count)
{
    const bool as_json = job->filter.request.prints_json;
    tally_init(&job->tally, &job->filter);
    job->filter.host.host.reached = reached;
    audit_mailboxes(job, names, count);
    if (!as_json)
        printf("%zu message%s.\n", job->seen, plural(job->seen));
    tally_print(&job->tally, as_json);
    tally_free(&job->tally);
    return list_print(&job->notable,
                      "Messages that lie in another folder than the rules would choose") &&
           list_print(&job->unknown, UNKNOWN_TITLE);
}

bool audit(const struct request *request, char *const *folders, size_t count, const char *against)
{
    struct auditing job = {
        .progress = progress_start(), .notable.request = request, .unknown.request = request};
    bool succeeded = filter_load(&job.filter, request);
    warn_of_contradictions(request->settings, &job.folders.arena);
    succeeded = succeeded &&
                (against ? compare(&job, folders, count, against) : report(&job, folders, count));
    list_free(&job.notable);
    list_free(&job.unknown);
    folder_table_free(&job.folders);
    filter_free(&job.filter);
    return succeeded && !job.failed;
}
