/*
 * Refiltering a Maildir folder. In another folder a message is named by its identity, so that a
 * second run knows its copies and a synchroniser takes it for new.
 */
#include "maildir/flags.h"
#include "maildir/listing.h"
#include "maildir/store.h"
#include "tools/refilter/fate.h"
#include "tools/refilter/sources.h"

#include <bsd/string.h>
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

struct file {
    char path[PATH_MAX];
    const char *directory;
    str name;
    str flags;
    char
        other_letters[FLAG_LETTERS_BYTES]; /* those that have no name, and are only carried along */
    struct stored_message stored;
};

/* Keyword letters differ from folder to folder, so flags are carried over by name. */
static int read_flags(struct refiltering *job, struct file *file, const char *folder)
{
    struct buf flags = {0};
    letters_of_name(file->other_letters, file->name);
    const int error = flags_from_letters(file->other_letters, folder, &flags);
    file->flags = buf_finish(&flags, &job->arena);
    return error;
}

static int path_in(const struct file *file, const char *folder, const char *base, str flags,
                   char path[PATH_MAX])
{
    const str info = str_skip(file->name, message_base_name(file->name).len);
    char letters[FLAG_LETTERS_BYTES];
    memcpy(letters, file->other_letters, sizeof letters);
    const int error = flags_to_letters(letters, folder, flags);
    const char *directory = *letters && !info.len ? "cur" : file->directory;
    const char *start = *letters || str_starts(info, ":2,") ? ":2," : info.len ? info.data : "";
    return PATH_OF(path, folder, "/", directory, "/", base, start, letters) ? error : ENAMETOOLONG;
}

static bool has_all_flags(str flags, str wanted)
{
    for (str flag; (flag = str_cut_word(&wanted)).len;)
        if (!str_has_word(flags, flag))
            return false;
    return true;
}

static bool same_flags(str first, str second)
{
    return has_all_flags(first, second) && has_all_flags(second, first);
}

/* The rest of the name stays, so that a synchroniser sees only new flags. */
static int rename_for_flags(struct refiltering *job, const struct file *file, const char *folder,
                            str flags)
{
    char path[PATH_MAX];
    const char *base = arena_copy(&job->arena, message_base_name(file->name)).data;
    const int error = path_in(file, folder, base, flags, path);
    return error ? error : rename_exclusively(file->path, path);
}

static int copy_file(const struct file *file, const struct target *target, const char *path)
{
    const int error = maildir_link(file->path, target->folder.path, path);
    return error ? error : sync_parent(path);
}

static int move_file(const struct file *file, const struct target *target, const char *path)
{
    int error = rename_exclusively(file->path, path);
    if (error == EXDEV && (error = copy_file(file, target, path)) == 0 && unlink(file->path) != 0)
        error = errno;
    return error;
}

static bool is_same_message(const struct file *file, const char *path)
{
    char own[IO_BLOCK_BYTES / 4], other[sizeof own];
    const int fd = open_file(path, O_RDONLY | O_NONBLOCK);
    bool is_same = fd >= 0;
    size_t own_len = 1, other_len = 0;
    for (uint64_t at = 0; is_same && own_len; at += own_len)
        is_same = !read_at(file->stored.source.fd, at, own, sizeof own, &own_len) &&
                  !read_at(fd, at, other, sizeof other, &other_len) &&
                  str_equal((str){own, own_len}, (str){other, other_len});
    close_quietly(fd);
    return is_same;
}

/*
 * Looks for the message in the folder. If it is not there, `*base` is a name that no other
 * message there has.
 */
static bool find_twin(struct refiltering *job, const struct file *file,
                      const struct receiver *receiver, str *base, struct file *twin)
{
    char room[NAME_MAX + 1];
    const str identity = message_identity(file->name, room);
    const size_t unique_len = str_find(identity, ',');
    *base = arena_copy(&job->arena, identity);
    for (unsigned attempt = 2; census_find(&receiver->census, *base, twin->path); attempt++) {
        if (is_same_message(file, twin->path))
            return true;
        *base = arena_printf(&job->arena, "%.*s-%u%s", (int)unique_len, room, attempt,
                             room + unique_len);
    }
    return false;
}

/* Ends a move whose copy is there already. That takes over the flags first. */
static int give_way(struct refiltering *job, const struct file *file, const struct target *target,
                    struct file *twin)
{
    twin->name = str_after_last(str_from(twin->path), '/');
    twin->directory = str_starts((str){twin->name.data - 4, 3}, "new") ? "new" : "cur";
    int error = read_flags(job, twin, target->folder.path);
    const str flags =
        job->sets_flags ? target->flags : flags_joined(&job->arena, twin->flags, target->flags);
    if (!error && !same_flags(flags, twin->flags))
        error = rename_for_flags(job, twin, target->folder.path, flags);
    return error ? error : unlink(file->path) == 0 ? 0 : errno;
}

static int transfer(const struct file *file, const struct target *target, const char *base,
                    bool moves)
{
    char path[PATH_MAX];
    int error = path_in(file, target->folder.path, base, target->flags, path);
    if (!error)
        error = moves ? move_file(file, target, path) : copy_file(file, target, path);
    return error;
}

/* A file that has gone was renamed or deleted by a mail reader meanwhile. */
static bool report_failure(struct refiltering *job, const struct file *file, const char *what,
                           int error)
{
    if (error && (error != ENOENT || access(file->path, F_OK) == 0))
        refilter_fail(job, error == ERANGE ? "find a letter for each keyword of" : what, file->path,
                      error);
    return error;
}

static void count_for_quota(struct refiltering *job, struct file *file, int64_t copies)
{
    if (job->applies && copies)
        quota_add(
            &job->quota,
            (struct usage){copies * (int64_t)message_sizes(&file->stored.message).bytes, copies});
}

/* Returns whether the folder has the message. */
static bool place(struct refiltering *job, struct file *file, const struct target *target,
                  bool moves)
{
    const struct receiver *receiver = refilter_receiver(job, target);
    if (!receiver)
        return false;
    struct file twin;
    str base;
    const bool is_there = find_twin(job, file, receiver, &base, &twin);
    if (is_there && !moves)
        return true;
    const char *verb = moves ? "move" : "copy";
    const struct change change = {is_there ? CHANGE_MERGE
                                  : moves  ? CHANGE_MOVE
                                           : CHANGE_COPY,
                                  str_from(file->path),
                                  str_from(target->folder.path),
                                  base,
                                  file->flags,
                                  target->flags};
    if (!refilter_note(job, &change))
        return false;
    if (job->applies && report_failure(job, file, verb,
                                       is_there ? give_way(job, file, target, &twin)
                                                : transfer(file, target, base.data, moves)))
        return false;
    count_for_quota(job, file,
                    (!is_there && quota_covers(&job->quota, target->folder.path)) -
                        (moves && quota_covers(&job->quota, job->source.folder.path)));
    ++*(moves ? &job->counts.moved : &job->counts.copied);
    refilter_report(job, verb, &file->stored, file->name.data, target_name(target));
    return true;
}

static void reflag(struct refiltering *job, const struct file *file, str flags)
{
    char room[NAME_MAX + 1];
    const struct change change = {CHANGE_FLAGS,
                                  str_from(file->path),
                                  str_from(job->source.folder.path),
                                  message_identity(file->name, room),
                                  file->flags,
                                  flags};
    if (same_flags(flags, file->flags) || !refilter_note(job, &change) ||
        (job->applies &&
         report_failure(job, file, "set the flags of",
                        rename_for_flags(job, file, job->source.folder.path, flags))))
        return;
    job->counts.reflagged++;
    refilter_report(job, "set the flags", &file->stored, file->name.data,
                    flags.len ? flags : STR(""));
}

/* The move comes last, and only if every copy was made. */
static void carry_out(struct refiltering *job, struct file *file)
{
    const struct fate fate = refilter_decide(job, &file->stored, file->path, file->flags);
    bool has_failed = false;
    for (const struct target *target = fate.targets; target; target = target->next)
        has_failed |= !place(job, file, target, !target->next && !fate.stays && !has_failed);
    if (fate.stays && !has_failed)
        reflag(job, file, fate.flags);
}

static void refilter_file(struct refiltering *job, struct file *file)
{
    const int fd = open_file(file->path, O_RDONLY | O_NONBLOCK);
    if (fd < 0) {
        if (errno != ENOENT)
            refilter_fail(job, "read", file->path, errno);
        return;
    }
    int error = stored_message_open(&file->stored, fd, &job->envelope, &job->arena);
    job->host.host.age_seconds = file->stored.envelope.now - file->stored.modified;
    if (!error)
        error = read_flags(job, file, job->source.folder.path);
    if (error)
        refilter_fail(job, "read", file->path, error);
    else
        carry_out(job, file);
    stored_message_close(&file->stored);
}

void refilter_maildir(struct refiltering *job)
{
    struct listing listing = {.folder = job->source.folder.path};
    for (const char *name; (name = listing_next(&listing)); refilter_advance(job)) {
        struct file file;
        file.directory = listing.directory;
        file.name = str_from(name);
        if (PATH_OF(file.path, listing.folder, "/", listing.directory, "/", name))
            refilter_file(job, &file);
        else
            refilter_fail(job, "read", name, ENAMETOOLONG);
    }
    if (listing.error)
        refilter_fail(job, "list", listing.folder, listing.error);
}
