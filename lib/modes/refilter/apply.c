/* apply.h gives the order of the steps, and what must stay true. */
#include "modes/refilter/apply.h"

#include "mail/digest.h"
#include "maildir/filename.h"
#include "maildir/flags.h"
#include "modes/refilter/copies.h"
#include "system/log.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A mail reader may rename a file between our finding it and our using it. */
enum { ATTEMPTS = 16 };
/* The target's file names cannot hold flags. EDOM is borrowed, since no file call returns it. */
enum { NAME_HOLDS_NO_FLAGS = EDOM };

/* The work on one change. */
struct applying {
    struct applier *applier;
    const struct change *change;
    struct known_folder *from, *to;
    struct message_file file;
    str flags;           /* the flags that the file has now */
    bool is_renamed;     /* a mail reader has renamed the file since the planning */
    unsigned collisions; /* how often the new name was taken */
    struct arena arena;
};

void applier_init(struct applier *applier, const struct settings *settings,
                  struct folder_table *folders, const char *run_name)
{
    *applier = (struct applier){.settings = settings, .folders = folders, .run_name = run_name};
    /* Only read the quota's settings: holding its lock for a whole run would stall deliveries. */
    quota_open(&applier->quota, settings);
    quota_close(&applier->quota);
    log_keep_open();
}

static int follow(struct known_folder *folder, str file, ino_t inode, struct message_file *found)
{
    const int error = known_folder_list(folder);
    return error ? error : folder_index_follow(&folder->index, file, inode, found);
}

/* Finds the change's file under its present name, and checks that it is the planned file. */
static int find_file(struct applying *self)
{
    const struct change *change = self->change;
    const int error = follow(self->from, change->file, (ino_t)change->inode, &self->file);
    if (error)
        return error == ENOENT ? MESSAGE_IS_GONE : error;
    if (self->file.status.st_ino != change->inode ||
        modified_ns(&self->file) != change->modified_ns)
        return PLAN_IS_STALE;
    self->flags = change->flags;
    self->is_renamed = !str_equal(message_file_in_folder(&self->file), change->file);
    return self->is_renamed
               ? flags_of_name(self->from->keyword_folder, message_file_name(&self->file),
                               &self->flags, &self->arena)
               : 0;
}

static int prepare_folder(const struct applier *applier, struct known_folder *folder)
{
    if (folder->is_prepared)
        return 0;
    const int error =
        folder->levels
            ? folder_create(&(struct folder){folder->path, folder->levels, .exists = false},
                            applier->settings)
            : maildir_create(folder->path);
    folder->is_prepared = !error;
    return error;
}

/* The folder is probed before any rename, since fusefat loses a file whose new name it refuses. */
static bool refuses_colons(struct known_folder *folder)
{
    if (!folder->is_probed)
        folder->refuses_colons = maildir_refuses_colons(folder->path);
    folder->is_probed = true;
    return folder->refuses_colons;
}

/*
 * Makes the new path in a folder that refuses colons. Flags that the rules add are dropped, with a
 * warning. A file that has flags of its own would lose them, so its change fails.
 */
static int path_without_flags(const struct applying *self, str base, char path[PATH_MAX])
{
    const enum change_kind kind = self->change->kind;
    if (self->flags.len || (kind != CHANGE_MOVE && kind != CHANGE_COPY))
        return NAME_HOLDS_NO_FLAGS;
    log_problem(false, NO_FLAGS_FORMAT, self->to->path);
    return PATH_OF(path, self->to->path, "/new/", base.data) ? 0 : ENAMETOOLONG;
}

/*
 * Makes the file's path in the target folder, and creates that folder if necessary. `model` is a
 * name such as "cur/NAME:2,S", which gives the subdirectory and the form of the info. After a
 * collision with another file, the unique name gets a number.
 */
static int path_with_flags(struct applying *self, str model, str base, str flags,
                           char path[PATH_MAX])
{
    const str info = message_info(model), unique_name = message_unique_name(base);
    char letters[FLAG_LETTERS_BYTES] = "";
    int error = prepare_folder(self->applier, self->to);
    if (error || (error = flags_to_letters(letters, self->to->keyword_folder, flags)) != 0)
        return error;
    const char *directory = str_starts(model, "cur") || (*letters && !info.len) ? "/cur/" : "/new/";
    const char *start = *letters || str_starts(info, ":2,") ? ":2," : info.data;
    base = self->collisions
               ? arena_printf(&self->arena, "%.*s-%u%.*s", STR_ARG(unique_name),
                              self->collisions + 1, STR_ARG(str_skip(base, unique_name.len)))
               : arena_copy(&self->arena, base);
    if (start && *start && refuses_colons(self->to))
        return path_without_flags(self, base, path);
    return PATH_OF(path, self->to->path, directory, base.data, start, letters) ? 0 : ENAMETOOLONG;
}

static int result_path(struct applying *self, char path[PATH_MAX])
{
    const struct change *change = self->change;
    const str now = message_file_in_folder(&self->file);
    const str named = change->kind == CHANGE_FLAGS ? now : change->to_file;
    return path_with_flags(self, self->is_renamed ? now : change->to_file,
                           message_base_name(name_of_file(named)),
                           change_flags_after(change, self->flags, &self->arena), path);
}

/* Unlinks the file, following renames. The caller must have made another copy durable. */
static int remove_file(struct applying *self)
{
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        if (RETRY(unlink(self->file.path)) == 0)
            return 0;
        const int error = errno == ENOENT ? find_file(self) : errno;
        if (error)
            return error == MESSAGE_IS_GONE ? 0 : error == PLAN_IS_STALE ? EBUSY : error;
    }
    return EBUSY;
}

/* A symbolic link may not work from another directory, so the copy is of the file that it names. */
static int copy_file(const struct applying *self, const char *path)
{
    char real[PATH_MAX];
    const bool is_link = S_ISLNK(self->file.status.st_mode);
    if (is_link && !realpath(self->file.path, real))
        return errno;
    return maildir_link(is_link ? real : self->file.path, self->to->path, path);
}

/* A file that has left a shared folder for a private one loses the group's rights. */
static int make_private(const struct applying *self, const char *path)
{
    const struct stat *status = &self->file.status;
    struct sharing former = {0};
    const bool may_be_shared = status->st_mode & S_IWGRP && status->st_nlink == 1;
    const int error = may_be_shared ? sharing_of(self->from->path, &former) : 0;
    if (error || !former.rights || RETRY(chmod(path, status->st_mode & S_IRWXU)) == 0)
        return error;
    return error_is_temporary(errno) ? errno : 0; /* it may be another member's */
}

/*
 * Moves the file by a rename. Returns EXDEV if it must be copied instead: across file systems, for
 * a symbolic link, or if the target would give more rights to a file that has other hard links.
 */
static int rename_file(const struct applying *self, const char *path)
{
    const struct stat *status = &self->file.status;
    struct sharing sharing;
    int error = sharing_of(self->to->path, &sharing);
    if (error)
        return error;
    const bool is_covered = sharing_covers(sharing, status);
    if (S_ISLNK(status->st_mode) || (!is_covered && status->st_nlink > 1))
        return EXDEV;
    error = rename_exclusively(self->file.path, path);
    if (!error && !sharing.rights)
        return make_private(self, path);
    return error || is_covered ? error : share_path(path, sharing);
}

static int move_file(struct applying *self, const char *path)
{
    int error = rename_file(self, path);
    if (error != EXDEV || (error = copy_file(self, path)) != 0)
        return error;
    error = sync_parent(path);
    return error ? error : remove_file(self);
}

static int sync_path(const char *path)
{
    const int fd = open_file(path, O_RDONLY | O_NONBLOCK);
    const int error = fd < 0 ? errno : sync_file(fd);
    close_quietly(fd);
    return error;
}

/*
 * Syncs the existing copy and its directory entry. The copy was there when the folder was listed,
 * so one sync of the folder's directories serves for every merge into it.
 */
static int make_durable(struct applying *self, const struct message_file *copy)
{
    char real[PATH_MAX];
    int error = self->to->is_synced ? 0 : maildir_sync(self->to->path);
    self->to->is_synced = !error;
    if (!error && S_ISLNK(copy->status.st_mode))
        error = realpath(copy->path, real) ? sync_parent(real) : errno;
    return error || same_file(&copy->status, &self->file.status) ? error : sync_path(copy->path);
}

static int pass_flags_to(struct applying *self, const struct message_file *copy)
{
    const str file = message_file_in_folder(copy);
    char path[PATH_MAX];
    str before;
    int error = flags_of_name(self->to->keyword_folder, name_of_file(file), &before, &self->arena);
    const str after = change_flags_after(self->change, before, &self->arena);
    if (error || flags_equal(before, after) ||
        (error = path_with_flags(self, file, message_base_name(name_of_file(file)), after, path)))
        return error;
    return rename_exclusively(copy->path, path);
}

/* The target folder already holds this message: give that copy our flags, then remove ours. */
static int merge_file(struct applying *self)
{
    struct message_file copy;
    bool is_same, is_independent;
    int error = follow(self->to, self->change->to_file, (ino_t)self->change->to_inode, &copy);
    if (error)
        return error == ENOENT ? PLAN_IS_STALE : error;
    if ((error = files_compare(self->file.path, copy.path, &is_same)) != 0 ||
        (error = check_independence(&copy, &self->file, &is_independent)) != 0)
        return error;
    if (!is_same || !is_independent)
        return PLAN_IS_STALE;
    if ((error = make_durable(self, &copy)) != 0 || (error = pass_flags_to(self, &copy)) != 0)
        return error;
    return remove_file(self);
}

static int change_file(struct applying *self)
{
    const enum change_kind kind = self->change->kind;
    char path[PATH_MAX];
    if (kind == CHANGE_DELETE)
        return RETRY(unlink(self->file.path)) == 0 ? 0 : errno;
    if (kind == CHANGE_MERGE)
        return merge_file(self);
    const int error = result_path(self, path);
    if (error)
        return error;
    if (kind == CHANGE_FLAGS)
        return strcmp(path, self->file.path) == 0 ? 0 : rename_exclusively(self->file.path, path);
    return kind == CHANGE_MOVE ? move_file(self, path) : copy_file(self, path);
}

static int find_and_change_file(struct applying *self, bool needs_same_flags)
{
    int error = ENOENT;
    for (int attempt = 0; (error == ENOENT || error == EEXIST) && attempt < ATTEMPTS; attempt++) {
        self->collisions += error == EEXIST;
        if ((error = find_file(self)) != 0)
            return error;
        if (needs_same_flags && !flags_equal(self->flags, self->change->flags))
            return PLAN_IS_STALE;
        error = change_file(self);
    }
    return error;
}

static void drop_import(struct applier *applier)
{
    if (applier->has_import)
        draft_discard(&applier->import);
    applier->has_import = false;
}

/*
 * Writes the mbox's message into the applier's draft. The mbox may have been rewritten since the
 * planning, so the plan is stale unless the message has the planned digest.
 */
static int write_import(struct applying *self)
{
    struct applier *applier = self->applier;
    struct draft *draft = &applier->import;
    struct stored_mail *mail = mail_reader_return_to(applier->reader, self->change->position);
    if (!mail_reader_load(applier->reader))
        return mail->error;
    const str digest = digest_to_hex(message_digest(&mail->stored.message), &self->arena);
    if (stored_mail_error(mail) || !str_equal(digest, self->change->digest))
        return stored_mail_error(mail) ? stored_mail_error(mail) : PLAN_IS_STALE;
    const struct timespec times[2] = {{.tv_nsec = UTIME_OMIT}, {.tv_sec = mail->arrival}};
    drop_import(applier);
    applier->has_import = true;
    applier->import_position = self->change->position;
    int error = draft_open(draft, self->to->path);
    if (!error)
        error = draft_write(draft, &message_original(&mail->stored.message)->content,
                            applier->settings->compress);
    if (!error && mail->arrival > 0)
        error = set_times(draft->fd, times);
    return error ? error : draft_seal(draft);
}

static int import(struct applying *self)
{
    struct applier *applier = self->applier;
    const struct change *change = self->change;
    char letters[FLAG_LETTERS_BYTES] = "";
    struct copy copy;
    const bool is_written = applier->has_import && applier->import.is_sealed &&
                            applier->import_position == change->position;
    int error = prepare_folder(applier, self->to);
    if (error || (!is_written && (error = write_import(self)) != 0))
        return error;
    error = flags_to_letters(letters, self->to->keyword_folder,
                             change_flags_after(change, change->flags, &self->arena));
    if (error && error != ERANGE)
        return error;
    error = maildir_publish(&applier->import, self->to->path, name_of_file(change->to_file).data,
                            letters, &copy);
    undo_keep_copies();
    if (!error && copy.lacks_flags)
        log_problem(false, NO_FLAGS_FORMAT, self->to->path);
    return error;
}

static void count_for_quota(struct applying *self)
{
    const struct change *change = self->change;
    const enum change_kind kind = change->kind;
    const struct quota *quota = &self->applier->quota;
    const str flags_after = change_flags_after(change, change->flags, &self->arena);
    const bool adds = kind != CHANGE_MERGE && kind != CHANGE_DELETE,
               removes = kind != CHANGE_COPY && kind != CHANGE_IMPORT;
    const int64_t copies = (adds && quota_covers(quota, self->to->path, flags_after)) -
                           (removes && quota_covers(quota, change->folder.data, change->flags));
    quota_add(quota, (struct usage){copies * (int64_t)change->size, copies});
}

static void add_named(struct buf *line, const char *label, str name)
{
    if (!name.len)
        return;
    buf_add_text(line, label);
    buf_add_excerpt(line, name, LOGGED_FIELD_BYTES);
}

static void log_change(const struct applier *applier, const struct change *change)
{
    const enum change_kind kind = change->kind;
    const bool has_target = kind != CHANGE_FLAGS && kind != CHANGE_DELETE;
    struct buf line = {0};
    log_describe(&line, change->sender, change->message_id, change->subject, change->size);
    buf_add_text(&line, applier->run_name);
    add_named(&line,
              kind == CHANGE_MOVE     ? ": moved from "
              : kind == CHANGE_MERGE  ? ": removed from "
              : kind == CHANGE_FLAGS  ? ": reflagged in "
              : kind == CHANGE_DELETE ? ": expunged from "
                                      : ": copied from ",
              change->from_name);
    add_named(&line, kind == CHANGE_MERGE ? " as a copy is in " : " to ",
              has_target ? change->to_name : STR_NONE);
    add_named(&line, " adding ", change->added_flags);
    add_named(&line, " removing ", change->removed_flags);
    buf_add_text(&line, change->rule.len ? " by " : "");
    buf_add_escaped(&line, change->rule);
    log_pieces(buf_cstr(&line), "");
    buf_free(&line);
}

int applier_apply(struct applier *applier, const struct change *change, bool needs_same_flags)
{
    struct applying self;
    self.applier = applier;
    self.change = change;
    self.collisions = 0;
    self.arena = (struct arena){0};
    self.from = change->kind == CHANGE_IMPORT
                    ? NULL
                    : folder_table_get(applier->folders, change->folder.data);
    const str target = change->kind == CHANGE_DELETE ? change->folder : change->to_folder;
    self.to = folder_table_get(applier->folders, target.data);
    const int result = self.from ? find_and_change_file(&self, needs_same_flags) : import(&self);
    if (!result) {
        self.to->is_changed = true;
        if (self.from && change->kind != CHANGE_COPY)
            self.from->is_changed = true;
        count_for_quota(&self);
        log_change(applier, change);
    }
    arena_free(&self.arena);
    return result;
}

const char *applier_result_text(int result)
{
    if (result == NAME_HOLDS_NO_FLAGS)
        return "file names there cannot hold a colon, which flags need";
    return result < 0 ? "another program has changed it meanwhile" : change_error_text(result);
}

bool applier_finish(struct applier *applier)
{
    bool is_durable = true;
    drop_import(applier);
    for (struct known_folder *folder = applier->folders->first; folder; folder = folder->next) {
        const int error = folder->is_changed ? maildir_sync(folder->path) : 0;
        if (error)
            log_problem(false, "cannot sync %s: %s", folder->path, strerror(error));
        is_durable &= !error;
    }
    return is_durable;
}
