#include "procmail/effects/stores.h"

#include "deliver/sandbox/sandbox.h"
#include "deliver/storing.h"
#include "mail/lines.h"
#include "mbox/append.h"
#include "procmail/effects/acting.h"
#include "procmail/run/folders.h"
#include "procmail/run/logfile.h"
#include "procmail/run/mail.h"
#include "procmail/run/places.h"
#include "procmail/run/variables.h"

#include <dirent.h>
#include <errno.h>
#include <unistd.h>

enum { PRIVATE_UMASK = 077 };

static bool is_private(const struct rc_run *run)
{
    return (run->umask & PRIVATE_UMASK) == PRIVATE_UMASK;
}

/* Adds the mode bits that UMASK allows. A failure is ignored, since the mail is stored anyway. */
static void add_permissions(const char *path, mode_t mode)
{
    struct stat status;
    if (stat(path, &status) == 0 && mode & ~status.st_mode)
        (void)chmod(path, (status.st_mode & 07777) | mode);
}

static int make_directory(const struct rc_run *run, const char *path, const char *below,
                          int (*make)(const char *path))
{
    char whole[PATH_MAX];
    if (!PATH_OF(whole, path, below))
        return ENAMETOOLONG;
    if (is_directory(whole))
        return 0;
    const int error = make(whole);
    if (!error)
        add_permissions(whole, 0777 & ~run->umask);
    return error;
}

void make_own_maildir(const struct rc_run *run, str directory)
{
    if (rc_is_own_maildir(run, directory) && !is_directory(directory.data))
        (void)maildir_create(run->session->settings->maildir);
}

/*
 * Makes a stored copy final, so that the rescue will not withdraw it. If it completes the delivery,
 * not even a signal will make the mail server retry.
 */
static void commit_copy(const struct rc_run *run, const struct rc_folder *folder)
{
    struct rescue *rescue = delivery_of(run)->rescue;
    rescue->has_stored = true;
    if (!folder->flags.is_copy && !run->parent) {
        rescue->status = STATUS_DELIVERED;
        rescue->is_settling = true;
        rescue_enter(PHASE_FINISHED);
    }
    undo_keep_copies();
    rescue->is_settling = false;
}

static int store_in_mbox(struct rc_run *run, const struct rc_folder *folder, const char *path)
{
    const bool is_new = access(path, F_OK) != 0;
    /* Without a From line, readers would take the message for the end of the one before. */
    const str from_line = !(folder->flags.section & SECTION_HEADER) ? STR("")
                          : run->mail.from_line.len
                              ? run->mail.from_line
                              : envelope_procmail_line(run->session->envelope, rc_scratch(run));
    struct mbox mbox = {.adds_no_end = true,
                        .is_raw = folder->flags.is_raw,
                        .has_dotlock_already =
                            holds_lock(run, arena_printf(rc_scratch(run), "%s.lock", path).data)};
    rc_log_verbose(run, "Opening", folder->name);
    int error = mbox_open(&mbox, path);
    if (error)
        return error;
    error = mbox_append(&mbox, from_line, &folder->content->content);
    if (!error)
        commit_copy(run, folder);
    struct stat status;
    if (!error && fstat(mbox.fd, &status) == 0)
        run->last_size = (uint64_t)(status.st_size - mbox.truncation.size);
    mbox_close(&mbox);
    if (!error && !is_private(run))
        add_permissions(path, ((is_new ? 0666U : 0) | S_IXOTH) & ~run->umask);
    return error;
}

static int store_in_maildir(struct rc_run *run, const struct rc_folder *folder, const char *path,
                            const char **file)
{
    static const char *const parts[] = {"/tmp", "/cur", "/new"};
    int error = 0;
    for (size_t i = 0; i < COUNT_OF(parts) && !error; i++)
        error = make_directory(run, path, parts[i], make_shared_directories);
    struct action *action = NEW(run->arena, struct action);
    /*
     * With a wide UMASK, the copy must not be a hard link to a private one. A slice is written
     * anew.
     */
    action->message = is_private(run) ? folder->content
                                      : snapshot_slice(run->arena, folder->content, 0, SPAN_TO_END);
    action->destination =
        (struct destination){.kind = TO_PATH, .name = arena_printf(run->arena, "%s/", path)};
    const struct router router = {run->session->settings, run->arena, .inbox = run->inbox};
    return error ? error : store_now(delivery_of(run), target_for(&router, action), file);
}

static int highest_number(const char *path, uint64_t *highest)
{
    DIR *directory = opendir(path);
    if (!directory)
        return errno;
    errno = 0;
    for (const struct dirent *entry; (entry = readdir(directory));) {
        str name = str_from(entry->d_name);
        uint64_t number;
        if (str_cut_number(&name, &number) && !name.len && number > *highest && number < INT64_MAX)
            *highest = number;
    }
    const int error = errno;
    (void)closedir(directory);
    return error;
}

static int store_in_directory(struct rc_run *run, const struct rc_folder *folder, const char *path,
                              const char **file)
{
    const bool is_mh = folder->kind == FOLDER_MH;
    struct copy *copy = NEW(run->arena, struct copy);
    uint64_t highest = 0;
    const str prefix = is_mh ? arena_printf(rc_scratch(run), "%s/", path)
                             : arena_printf(rc_scratch(run), "%s/%s%lld.%d.", path,
                                            rc_value(run, "MSGPREFIX").data,
                                            (long long)run->session->envelope->now, (int)getpid());
    const int error = is_mh ? highest_number(path, &highest) : 0;
    *file = copy->path;
    return error ? error
                 : directory_store(path, &folder->content->content,
                                   (struct numbering){NULL, prefix.data, "", highest + 1}, copy);
}

static int store_as_file(struct rc_run *run, struct rc_folder *folder, const char *path)
{
    const bool is_maildir = folder->kind == FOLDER_MAILDIR;
    const char *file = NULL;
    int error = make_directory(run, path, "", is_maildir ? maildir_create_top : make_directories);
    if (!error)
        error = (is_maildir ? store_in_maildir : store_in_directory)(run, folder, path, &file);
    if (error)
        return error;
    if (!is_private(run))
        add_permissions(file, (0666 | S_IXOTH) & ~run->umask);
    folder->file =
        is_maildir
            ? arena_printf(rc_scratch(run), "new/%s", str_after_last(str_from(file), '/').data).data
            : file + str_from(path).len + 1;
    commit_copy(run, folder);
    return 0;
}

static const struct snapshot *content_for(const struct rc_run *run, const struct rc_folder *folder)
{
    const struct rc_action_flags *flags = &folder->flags;
    const struct snapshot *section = rc_section(run, flags->section);
    /* A Maildir's copy has the field that keeps Dovecot from unpacking it, if there is one. */
    if (folder->kind == FOLDER_MAILDIR)
        return flags->section == SECTION_WHOLE ? message_original(run->mail.message) : section;
    if (folder->kind == FOLDER_MBOX)
        return flags->is_raw ? section : snapshot_with_empty_line(run->arena, section);
    return rc_feed(run, flags->section, flags->is_raw);
}

static bool store(struct rc_run *run, struct rc_folder *folder)
{
    const char *path = rc_folder_path(run, folder);
    char parent[PATH_MAX];
    int error = rc_folder_examine(run, folder);
    if (!folder->content) {
        folder->content = content_for(run, folder);
        run->last_size = snapshot_size(folder->content);
    }
    if (!error) {
        path_parent(parent, path);
        make_own_maildir(run, str_from(parent));
        error = (folder->kind == FOLDER_MBOX ? store_in_mbox(run, folder, path)
                                             : store_as_file(run, folder, path));
    }
    error = sandbox_error(delivery_of(run), path, error);
    /* Later recipes and ORGMAIL would take the mail past the site's quota, and out of sight. */
    const bool is_over_quota =
        error == EDQUOT && run->session->settings->quota > 0 && !folder->flags.is_copy;
    run->session->is_cut_short |= delivery_of(run)->was_refused || is_over_quota;
    acting_session_of(run)->has_temporary_failure |= error && error_is_temporary(error);
    if (error)
        delivery_problem(delivery_of(run), true, "%s", rc_folder_failure(run, folder, error).data);
    else
        delivery_outcome(delivery_of(run), "stored in", folder->name, rc_place(run));
    return !error;
}

static bool print(struct rc_run *run, const struct rc_action_flags *flags)
{
    const struct snapshot *input = rc_feed(run, flags->section, flags->is_raw);
    struct fd_sink output;
    if ((snapshot_stream(input, fd_sink_init(&output, STDOUT_FILENO)) || output.error) &&
        !flags->ignores_write_errors) {
        rc_complain(run, "Error while writing to", STR("|"));
        return false;
    }
    note_handed_over(run, "piped to", STR("|"), input);
    return true;
}

/*
 * A discard fails if an earlier action failed temporarily and no copy is stored yet, since it would
 * lose mail that the rc file meant to keep.
 */
static bool discard(struct rc_run *run, const struct rc_action_flags *flags)
{
    struct delivery *delivery = delivery_of(run);
    if (!flags->is_copy && acting_session_of(run)->has_temporary_failure &&
        !delivery->rescue->has_stored)
        return false;
    run->last_size = rc_section_size(run, flags->section);
    if (!flags->is_copy)
        delivery_outcome(delivery, "discarded", STR_NONE, rc_place(run));
    return true;
}

struct rc_answer store_in_folder(struct rc_run *run, struct rc_folder *folder)
{
    return rc_known(may_act(run) && (folder->kind == FOLDER_NULL     ? discard(run, &folder->flags)
                                     : folder->kind == FOLDER_OUTPUT ? print(run, &folder->flags)
                                                                     : store(run, folder)));
}
