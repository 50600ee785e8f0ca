#include "modes/refilter/inverse.h"

#include "maildir/filename.h"
#include "maildir/flags.h"
#include "mbox/reader.h"
#include "modes/refilter/copies.h"
#include "modes/refilter/imports.h"
#include "modes/stored/reader.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* The work on one change. Its functions that return int give 0 or an errno. */
struct inverting {
    struct inverter *inverter;
    const struct change *change;
    struct arena *arena;
    struct known_folder *source, *target;
    struct message_file file; /* the file that the change has left in the target */
    str flags;                /* that file's present flags */
    struct inverse inverse;
};

static str unique_name_of(str file)
{
    return message_unique_name(name_of_file(file));
}

/* The file that has the change's inode, and its unique name with or without a number; or null. */
static const struct index_entry *find_by_inode(struct folder_index *index,
                                               const struct change *change)
{
    const str wanted = unique_name_of(change->to_file);
    const struct index_entry *entry, *renumbered = NULL;
    for (size_t i = 0;
         change->to_inode && (entry = folder_index_by_inode(index, (ino_t)change->to_inode, i));
         i++) {
        const str name = index_entry_unique_name(entry);
        if (str_equal(name, wanted))
            return entry;
        if (str_equal(str_head(name, wanted.len), wanted) && str_at(name, wanted.len) == '-')
            renumbered = entry;
    }
    return renumbered;
}

/* Of the files with the unique name, the one whose whole name is closest; or null. */
static const struct index_entry *find_by_name(const struct folder_index *index, str file)
{
    const struct index_range range = folder_index_named(index, unique_name_of(file));
    const struct index_entry *best = range.first < range.end ? range.first : NULL;
    for (const struct index_entry *entry = range.first; entry < range.end; entry++) {
        if (str_equal(str_from(entry->file), file))
            return entry;
        if (str_equal(message_base_name(name_of_file(str_from(entry->file))),
                      message_base_name(name_of_file(file))))
            best = entry;
    }
    return best;
}

/*
 * A file that was copied, touched or restored from a backup must show by its header that it is the
 * journal's message. Returns ENOENT if it is not. Entries of format 1 do not describe the message.
 */
static int check_identity(const struct change *change, const struct message_file *file)
{
    if (!change->size || change->kind == CHANGE_IMPORT ||
        (file->status.st_ino == change->to_inode && modified_ns(file) == change->modified_ns))
        return 0;
    struct arena arena = {0};
    struct stored_message stored;
    int error = stored_message_open_path(&stored, file->path, &arena);
    if (error == ENOENT) {
        error = EAGAIN;
    } else if (!error) {
        const struct header *header = &stored.message.original_header;
        const bool is_same =
            str_equal(header_raw(header, "Message-ID"), change->message_id) &&
            str_equal(header_text(header, "Subject"), change->subject) &&
            (change->message_id.len || stored.message.original.len == change->size);
        error = is_same ? 0 : ENOENT;
    }
    stored_message_close(&stored);
    arena_free(&arena);
    return error;
}

/* Finds the file that the change has left in the folder. Returns ENOENT if it is not there. */
static int find_result(struct known_folder *folder, const struct change *change,
                       struct message_file *found)
{
    int error = known_folder_list(folder);
    if (error)
        return error;
    const struct index_entry *entry = find_by_name(&folder->index, change->to_file);
    if (!entry || entry->inode != (uint32_t)change->to_inode) {
        const struct index_entry *same_inode = find_by_inode(&folder->index, change);
        entry = same_inode ? same_inode : entry;
    }
    error = entry ? folder_index_follow_entry(&folder->index, entry, found) : ENOENT;
    return error ? error : check_identity(change, found);
}

/*
 * Finds a copy of `self->file` in the search's folder, by the name `file`. ENOENT if there is none.
 */
static int find_same(struct inverting *self, struct copy_search search, str file,
                     struct message_file *found)
{
    struct index_entry *entry;
    search.file = &self->file;
    const int error = find_copy(&search, unique_name_of(file), &entry, found);
    return error ? error : entry ? 0 : ENOENT;
}

/* Appends a change that acts on `self->file`, and leaves it as `file` in `folder` with `flags`. */
static struct change *add_change(struct inverting *self, enum change_kind kind,
                                 const struct known_folder *folder, str file, str flags)
{
    const struct change *undone = self->change;
    struct change *change = change_for_file(kind, &self->file, self->arena),
                  **link = &self->inverse.changes;
    change->flags = self->flags;
    change->to_folder = str_from(folder->path);
    change->to_file = file;
    change_set_flags(change, self->flags, flags, self->arena);
    change->from_name = undone->kind == CHANGE_FLAGS ? undone->from_name : undone->to_name;
    change->to_name = undone->from_name;
    change->sender = undone->sender;
    change->message_id = undone->message_id;
    change->subject = undone->subject;
    change->size = undone->size ? undone->size : (uint64_t)self->file.status.st_size;
    while (*link)
        link = &(*link)->next;
    return *link = change;
}

/* The file's flags with the run's changes reversed. A mail reader's later changes are kept. */
static str restored_flags(const struct inverting *self)
{
    return flags_joined(flags_without(self->flags, self->change->added_flags, self->arena),
                        self->change->removed_flags, self->arena);
}

/*
 * Makes the name for a restored file. With its old flags it gets its old subdirectory and info;
 * otherwise it goes to cur/.
 */
static str file_named(const struct inverting *self, str old_file, bool has_old_flags, str base)
{
    return arena_printf(self->arena, "%.4s%.*s%s", has_old_flags ? old_file.data : "cur/",
                        STR_ARG(base), has_old_flags ? message_info(old_file).data : ":2,");
}

static int plan_old_flags(struct inverting *self, str old_file)
{
    const str flags = restored_flags(self);
    if (flags_equal(flags, self->flags))
        return 0;
    const bool has_old_flags = self->change->kind == CHANGE_FLAGS
                                   ? flags_equal(flags, self->change->flags)
                                   : !flags.len == (message_info(old_file).len <= 3);
    self->inverse.kind = INVERSE_RETURN;
    add_change(self, CHANGE_FLAGS, self->target,
               file_named(self, old_file, has_old_flags, unique_name_of(old_file)), flags);
    return known_folder_check_change(self->inverter->folders, self->target, flags);
}

/* Whether the source folder exists or may be created again. If not, the inverse is refused. */
static bool may_return(struct inverting *self)
{
    char real[PATH_MAX], store[PATH_MAX];
    const char *folder = self->source->path;
    if (self->source->subdirs[0].inode || self->source->subdirs[1].inode ||
        (path_resolve_links(real, folder) && path_resolve_links(store, self->inverter->store) &&
         path_is_within(real, store)))
        return true;
    self->inverse.kind = INVERSE_REFUSED;
    self->inverse.reason =
        arena_printf(self->arena, "%s is no folder now, and none is made outside %s", folder,
                     self->inverter->store)
            .data;
    return false;
}

/* A message returns without its UID, since the synchroniser may have deleted that on the server. */
static int plan_return(struct inverting *self, enum change_kind kind, str flags)
{
    const struct change *change = self->change;
    const str name = name_of_file(change->file);
    if (!may_return(self))
        return 0;
    const str unique_name = message_unique_name(name);
    const str base = arena_printf(self->arena, "%.*s%s", STR_ARG(unique_name),
                                  message_portable_fields(name, self->arena).data);
    self->inverse.kind = INVERSE_RETURN;
    add_change(self, kind, self->source,
               file_named(self, change->file, flags_equal(flags, change->flags), base), flags);
    return known_folder_check_change(self->inverter->folders, self->source, flags);
}

/* Plans to remove `self->file`, provided that its copy `other` would outlive it. */
static int plan_removal(struct inverting *self, const struct known_folder *folder,
                        const struct message_file *other)
{
    bool is_independent;
    const int error = check_independence(other, &self->file, &is_independent);
    if (!is_independent)
        return error == ENOENT ? EAGAIN : error;
    const str file = arena_copy(self->arena, message_file_in_folder(other));
    struct change *change = add_change(self, CHANGE_MERGE, folder, file, self->flags);
    change->to_inode = other->status.st_ino;
    self->inverse.kind = INVERSE_REMOVE_COPY;
    return 0;
}

/*
 * Tells the journal's message from a duplicate that the source held all along. The original has the
 * journal's inode and unique name or, if it has returned as a copy, the flags of a returned file.
 */
static bool is_original(const struct message_file *file, const void *context)
{
    const struct inverting *self = context;
    const struct change *change = self->change;
    const str name = message_file_name(file);
    str flags;
    if (!change->inode || (file->status.st_ino == change->inode &&
                           str_equal(message_unique_name(name), unique_name_of(change->file))))
        return true;
    return file->status.st_ino != change->inode &&
           !flags_of_name(self->source->keyword_folder, name, &flags, self->arena) &&
           flags_equal(flags, change->kind == CHANGE_MOVE ? restored_flags(self) : change->flags);
}

/* Finds the file that was to leave the source, if it is still there or is back already. */
static int find_original(struct inverting *self, struct message_file *original)
{
    return find_same(self,
                     (struct copy_search){self->source, .accepts = is_original, .context = self},
                     self->change->file, original);
}

/* Between file systems a move is a copy and a removal, and a kill may have come between them. */
static int invert_move(struct inverting *self)
{
    struct message_file original;
    const int error = find_original(self, &original);
    if (error)
        return error == ENOENT ? plan_return(self, CHANGE_MOVE, restored_flags(self)) : error;
    return plan_removal(self, self->source, &original);
}

static int invert_merge(struct inverting *self)
{
    struct message_file original;
    int error = find_original(self, &original);
    if (error == ENOENT)
        error = plan_return(self, CHANGE_COPY, self->change->flags);
    if (error || self->inverse.kind == INVERSE_REFUSED)
        return error;
    return plan_old_flags(self, self->change->to_file);
}

/*
 * Whether `other` makes `self->file` safe to remove. A file flagged \Deleted may be expunged at any
 * moment, so it counts only if `self->file` has that flag too, or the run itself set the flag.
 */
static bool can_stand_in(const struct inverting *self, const struct message_file *other,
                         const struct change *last)
{
    const str deleted = STR("\\Deleted");
    return !has_deleted_flag(other) || flags_include(self->flags, deleted) ||
           (last != self->change && flags_include(last->added_flags, deleted));
}

/*
 * A copy is removed only if its original is found: in the source, or where the message's last
 * change has taken it.
 */
static int invert_copy(struct inverting *self)
{
    const struct change *last = self->change;
    while (last->next)
        last = last->next;
    struct known_folder *folder = self->source;
    struct message_file other;
    int error = find_same(self, (struct copy_search){.folder = folder}, self->change->file, &other);
    if (error == ENOENT && (last->kind == CHANGE_MOVE || last->kind == CHANGE_MERGE)) {
        folder = folder_table_get(self->inverter->folders, last->to_folder.data);
        error = find_same(self, (struct copy_search){.folder = folder}, last->to_file, &other);
    }
    self->inverse.kind = INVERSE_KEEP_COPY;
    if (!error && can_stand_in(self, &other, last))
        return plan_removal(self, folder, &other);
    return error == ENOENT ? 0 : error;
}

/*
 * Reads the digests of all messages in the mbox, and syncs it, since imports are deleted in
 * reliance on it. A missing file, or one that is no mbox, counts as empty.
 */
static int read_mbox(struct inverter *inverter, const char *path)
{
    struct mail_reader reader;
    const struct envelope_flags envelope = {.delimiters = ""};
    inverter->mbox_count = 0;
    mail_reader_open(&reader, (struct stored_mailbox){.path = path}, &envelope);
    for (struct stored_mail *mail;
         (mail = mail_reader_next(&reader)) && mail_reader_load(&reader);) {
        inverter->mbox_digests =
            xgrow(inverter->mbox_digests, inverter->mbox_count, sizeof *inverter->mbox_digests);
        inverter->mbox_digests[inverter->mbox_count++] = message_digest(&mail->stored.message);
        reader.error = stored_mail_error(mail);
    }
    int error = reader.error ? reader.error : reader.mail.error;
    if (!error)
        error = sync_file(reader.mbox->fd);
    reader.error = 0;
    mail_reader_close(&reader);
    if (inverter->mbox_count)
        qsort(inverter->mbox_digests, inverter->mbox_count, sizeof *inverter->mbox_digests,
              digest_compare);
    if (error == ENOENT || error == EBADMSG || error == EISDIR || error == EROFS)
        error = 0;
    inverter->mbox = error ? NULL : arena_copy(&inverter->folders->arena, str_from(path)).data;
    return error;
}

static int invert_import(struct inverting *self)
{
    struct inverter *inverter = self->inverter;
    struct digest digest;
    const char *mbox = self->change->folder.data;
    int error = inverter->mbox && strcmp(inverter->mbox, mbox) == 0 ? 0 : read_mbox(inverter, mbox);
    if (error || (error = digest_of_file(self->file.path, &digest)) != 0)
        return error == ENOENT ? EAGAIN : error;
    self->inverse.kind = INVERSE_KEEP_COPY;
    if (inverter->mbox_count && bsearch(&digest, inverter->mbox_digests, inverter->mbox_count,
                                        sizeof digest, digest_compare)) {
        self->inverse.kind = INVERSE_REMOVE_COPY;
        add_change(self, CHANGE_DELETE, self->target, STR_NONE, self->flags);
    }
    return 0;
}

/*
 * The change's result is not in the target: decides whether it is gone or was never made. An
 * unfinished run may never have made a copy, and a message that is in the source was not moved.
 */
static int note_missing_result(struct inverting *self)
{
    const struct change *change = self->change;
    if (change->kind == CHANGE_COPY || change->kind == CHANGE_IMPORT) {
        if (self->inverter->is_whole_run && change->state == STATE_PLANNED)
            self->inverse.kind = INVERSE_GONE;
        return 0;
    }
    const int error = known_folder_list(self->source);
    if (error)
        return error;
    const struct index_range range =
        folder_index_named(&self->source->index, unique_name_of(change->file));
    if (range.first == range.end || change->kind == CHANGE_FLAGS)
        self->inverse.kind = INVERSE_GONE;
    return 0;
}

/* Makes one attempt at the inverse. Returns EAGAIN if a file was renamed in the middle of it. */
static int invert_once(struct inverting *self)
{
    int error = find_result(self->target, self->change, &self->file);
    if (error)
        return error == ENOENT ? note_missing_result(self) : error;
    self->inverse.path = arena_copy(self->arena, str_from(self->file.path)).data;
    error = flags_of_name(self->target->keyword_folder, message_file_name(&self->file),
                          &self->flags, self->arena);
    if (error)
        return error;
    switch (self->change->kind) {
    case CHANGE_MOVE:
        return invert_move(self);
    case CHANGE_MERGE:
        return invert_merge(self);
    case CHANGE_COPY:
        return invert_copy(self);
    case CHANGE_IMPORT:
        return invert_import(self);
    default:
        return plan_old_flags(self, self->change->file);
    }
}

struct inverse invert(struct inverter *inverter, const struct change *change, struct arena *arena)
{
    enum { ATTEMPTS = 16 };
    struct inverting self;
    self.inverter = inverter;
    self.change = change;
    self.arena = arena;
    self.source = change->kind == CHANGE_IMPORT
                      ? NULL
                      : folder_table_get(inverter->folders, change->folder.data);
    self.target = folder_table_get(inverter->folders, change->to_folder.data);
    int error, attempts = 0;
    do {
        self.inverse = (struct inverse){.path = self.target->path};
        error = invert_once(&self);
    } while (error == EAGAIN && ++attempts < ATTEMPTS);
    if (!error && self.inverse.changes)
        error = known_folder_check_change(inverter->folders, self.target, STR(""));
    return !error ? self.inverse
                  : (struct inverse){INVERSE_REFUSED, NULL, self.inverse.path,
                                     change_error_text(error == EAGAIN ? EBUSY : error)};
}

void inverter_free(struct inverter *inverter)
{
    free(inverter->mbox_digests);
}
