#include "tools/refilter/undo.h"

#include "base/log.h"
#include "maildir/census.h"
#include "maildir/flags.h"
#include "maildir/listing.h"
#include "maildir/quota.h"
#include "maildir/store.h"
#include "tools/refilter/journal.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct known_folder {
    struct known_folder *next;
    struct census census;
};

struct undoing {
    bool applies;
    struct quota quota;
    struct known_folder *folders;
    struct arena arena; /* for one change */
    size_t undone, gone, failed;
};

static void fail(struct undoing *job, const char *path, int error)
{
    job->failed++;
    log_problem(false, "cannot take back %s: %s", path, strerror(error));
}

static bool find(struct undoing *job, const char *folder, str identity, char path[PATH_MAX])
{
    struct known_folder *known = job->folders;
    while (known && strcmp(known->census.folder, folder) != 0)
        known = known->next;
    if (!known) {
        known = xcalloc(1, sizeof *known);
        const int error = census_take(&known->census, folder);
        if (error)
            fail(job, folder, error);
        known->next = job->folders;
        job->folders = known;
    }
    return census_find(&known->census, identity, path);
}

/* Also makes the changes durable, before any copy is removed on their account. */
static void forget_folders(struct undoing *job)
{
    for (struct known_folder *known; (known = job->folders); free(known)) {
        const int error = job->applies ? maildir_sync(known->census.folder) : 0;
        if (error)
            fail(job, known->census.folder, error);
        job->folders = known->next;
        census_free(&known->census);
    }
}

static void say(const char *start, str first, const char *middle, str second)
{
    struct buf line = {0};
    buf_add_text(&line, start);
    buf_add_escaped(&line, first);
    buf_add_text(&line, middle);
    buf_add_escaped(&line, second);
    (void)puts(buf_cstr(&line)); /* main checks the stream */
    buf_free(&line);
}

static const char *source_folder(struct undoing *job, const struct change *change)
{
    const str directory = str_head(change->from, str_find_last(change->from, '/'));
    return arena_copy(&job->arena, str_head(directory, str_find_last(directory, '/'))).data;
}

/* Only the script's changes are taken back. A reader's since then stay. */
static str restored_flags(struct undoing *job, const struct change *change, str current)
{
    struct buf flags = {0};
    for (str flag; (flag = str_cut_word(&current)).len;)
        if (str_has_word(change->old_flags, flag) || !str_has_word(change->new_flags, flag))
            buf_printf(&flags, "%.*s ", STR_ARG(flag));
    for (str flag, rest = change->old_flags; (flag = str_cut_word(&rest)).len;)
        if (!str_has_word(change->new_flags, flag))
            buf_printf(&flags, "%.*s ", STR_ARG(flag));
    return str_trim(buf_finish(&flags, &job->arena));
}

static int path_back(struct undoing *job, const struct change *change, const char *found, str base,
                     char path[PATH_MAX])
{
    const char *home = source_folder(job, change);
    char letters[FLAG_LETTERS_BYTES];
    struct buf current = {0};
    letters_of_name(letters, str_after_last(str_from(found), '/'));
    int error = flags_from_letters(letters, change->folder.data, &current);
    const str flags = restored_flags(job, change, buf_finish(&current, &job->arena));
    if (error || (error = maildir_create(home)) != 0 ||
        (error = flags_to_letters(letters, home, flags)) != 0)
        return error;
    const bool is_new = !*letters && str_starts(str_skip(change->from, strlen(home)), "/new/");
    return PATH_OF(path, home, is_new ? "/new/" : "/cur/", arena_copy(&job->arena, base).data,
                   is_new ? "" : ":2,", letters)
               ? 0
               : ENAMETOOLONG;
}

static void count_for_quota(struct undoing *job, const char *path, const char *folder,
                            int64_t copies)
{
    struct stat status;
    if (quota_covers(&job->quota, folder) && stat(path, &status) == 0)
        quota_add(&job->quota, (struct usage){copies * status.st_size, copies});
}

static int take_back(struct undoing *job, const struct change *change, const char *found, str base)
{
    const char *home = source_folder(job, change);
    const bool moves = change->kind != CHANGE_MERGE;
    char path[PATH_MAX];
    int error = path_back(job, change, found, base, path);
    if (error || strcmp(path, found) == 0)
        return error;
    error = moves ? rename_exclusively(found, path) : EXDEV;
    if (error == EXDEV && (error = maildir_link(found, home, path)) == 0 &&
        (error = sync_parent(path)) == 0 && moves && unlink(found) != 0)
        error = errno;
    if (!error && (!moves || quota_covers(&job->quota, home) !=
                                 quota_covers(&job->quota, change->folder.data))) {
        count_for_quota(job, path, home, 1);
        count_for_quota(job, path, change->folder.data, -moves);
    }
    return error;
}

/* A message that returns loses a synchroniser's marks, as it did when it left. */
static void undo_move(struct undoing *job, const struct change *change)
{
    const char *home = source_folder(job, change);
    char room[NAME_MAX + 1], found[PATH_MAX];
    const str name = str_after_last(change->from, '/'), identity = message_identity(name, room);
    const bool is_reflag = change->kind == CHANGE_FLAGS;
    if (!is_reflag && find(job, home, identity, found))
        return; /* the run ended before it moved */
    if (!find(job, change->folder.data, change->identity, found)) {
        job->gone++;
        say("gone from ", change->folder, ": ", name);
        return;
    }
    const int error =
        job->applies ? take_back(job, change, found,
                                 is_reflag ? message_base_name(str_after_last(str_from(found), '/'))
                                           : identity)
                     : 0;
    if (error) {
        fail(job, found, error);
        return;
    }
    job->undone++;
    say(job->applies ? "return to " : "would return to ", str_from(home), ": ", name);
}

static bool has_original(struct undoing *job, const struct change *change)
{
    char room[NAME_MAX + 1], found[PATH_MAX];
    struct stat mbox;
    uint64_t size = 0;
    str digits = change->old_flags;
    if (change->kind != CHANGE_IMPORT)
        return !job->applies ||
               find(job, source_folder(job, change),
                    message_identity(str_after_last(change->from, '/'), room), found);
    if (stat(change->from.data, &mbox) == 0)
        return str_cut_number(&digits, &size) && size && (uint64_t)mbox.st_size == size;
    if (errno != ENOENT)
        fail(job, change->from.data, errno);
    return false;
}

static void undo_copy(struct undoing *job, const struct change *change)
{
    char found[PATH_MAX];
    if (!find(job, change->folder.data, change->identity, found))
        return;
    if (!has_original(job, change)) {
        say("keep the copy ", str_from(found), ": its original is gone or has changed", STR(""));
        return;
    }
    if (job->applies)
        count_for_quota(job, found, change->folder.data, -1);
    if (job->applies && unlink(found) != 0) {
        fail(job, found, errno);
        return;
    }
    job->undone++;
    say(job->applies ? "remove the copy " : "would remove the copy ", str_from(found), "", STR(""));
}

/* Copies go last, when their originals are back. */
static int undo_all(struct undoing *job, const char *directory, bool copies)
{
    FILE *journal = journal_open(directory);
    if (!journal)
        return errno;
    for (struct change change; journal_read(journal, &change, &job->arena); arena_free(&job->arena))
        if (copies == (change.kind == CHANGE_COPY || change.kind == CHANGE_IMPORT))
            (copies ? undo_copy : undo_move)(job, &change);
    const int error = ferror(journal) ? EIO : 0;
    (void)fclose(journal);
    arena_free(&job->arena);
    forget_folders(job);
    return error;
}

bool refilter_undo(const struct settings *settings, bool applies)
{
    struct undoing job = {.applies = applies};
    char path[PATH_MAX];
    if (applies) {
        quota_open(&job.quota, settings->maildir);
        quota_close(&job.quota);
    }
    int error = undo_all(&job, settings->state_dir, false);
    if (error == ENOENT) {
        (void)puts("There is no refilter to take back.");
        return true;
    }
    if (!error)
        error = undo_all(&job, settings->state_dir, true);
    if (!error && applies && !job.failed && journal_path(path, settings->state_dir) &&
        unlink(path) != 0)
        error = errno;
    if (error)
        log_problem(false, "cannot use the journal in %s: %s", settings->state_dir,
                    error == EPROTO ? "its format is unknown" : strerror(error));
    printf("%zu change%s %staken back, %zu gone, %zu failed.%s\n", job.undone,
           job.undone == 1 ? "" : "s", applies ? "" : "would be ", job.gone, job.failed,
           !applies && job.undone ? " Add --apply to do it." : "");
    return !error && !job.failed;
}
