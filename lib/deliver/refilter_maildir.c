/* Refiltering a Maildir folder. A message keeps its name, so a second run knows its copies. */
#include "deliver/refilter.h"
#include "maildir/flags.h"
#include "maildir/listing.h"

#include <bsd/string.h>
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

struct file {
    char path[PATH_MAX];
    const char *directory;
    str name;
    struct stored_message stored;
};

/* Keyword letters differ from folder to folder, so they are carried over by name. */
static int path_in(struct refiltering *job, const struct file *file, const struct target *target,
                   char path[PATH_MAX])
{
    const str base = message_base_name(file->name), info = str_skip(file->name, base.len);
    char letters[FLAG_LETTERS_BYTES] = "";
    struct buf flags = {0};
    if (str_starts(info, ":2,"))
        strlcpy(letters, info.data + 3, sizeof letters);
    int error = flags_take_keywords(letters, job->source.folder.path, &flags);
    buf_add_char(&flags, ' ');
    buf_add(&flags, target->flags);
    if (!error)
        error = flags_to_letters(letters, target->folder.path, buf_str(&flags));
    buf_free(&flags);
    const bool has_info = *letters || str_starts(info, ":2,");
    const char *directory = *letters && !info.len ? "cur" : file->directory;
    if (!PATH_OF(path, target->folder.path, "/", directory, "/", arena_copy(&job->arena, base).data,
                 has_info   ? ":2,"
                 : info.len ? info.data
                            : "",
                 letters))
        return ENAMETOOLONG;
    return error;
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

/* Returns whether the folder has the message. */
static bool place(struct refiltering *job, struct file *file, const struct target *target,
                  bool moves)
{
    const struct receiver *receiver = refilter_receiver(job, target);
    if (!receiver)
        return false;
    char path[PATH_MAX];
    const bool is_there = census_find(&receiver->census, message_base_name(file->name), path) &&
                          is_same_message(file, path);
    if (is_there && !moves)
        return true;
    int error = 0;
    if (job->applies && is_there)
        error = unlink(file->path) == 0 ? 0 : errno;
    else if (job->applies && (error = path_in(job, file, target, path)) == 0)
        error = moves ? move_file(file, target, path) : copy_file(file, target, path);
    /* A file that has gone was renamed or deleted by a mail reader meanwhile. */
    if (error && (error != ENOENT || access(file->path, F_OK) == 0))
        refilter_fail(job,
                      error == ERANGE ? "find a letter for each keyword of"
                      : moves         ? "move"
                                      : "copy",
                      file->path, error);
    if (error)
        return false;
    if (job->applies && job->quota.applies && moves == is_there) {
        const int64_t bytes = (int64_t)message_sizes(&file->stored.message).bytes;
        quota_add(&job->quota, moves ? (struct usage){-bytes, -1} : (struct usage){bytes, 1});
    }
    ++*(moves ? &job->counts.moved : &job->counts.copied);
    refilter_report(job, moves ? "move" : "copy", &file->stored, file->name.data, target);
    return true;
}

/* The move comes last, and only if every copy was made. */
static void refilter_file(struct refiltering *job, struct file *file)
{
    const int fd = open_file(file->path, O_RDONLY | O_NONBLOCK);
    if (fd < 0) {
        if (errno != ENOENT)
            refilter_fail(job, "read", file->path, errno);
        return;
    }
    bool stays;
    if (stored_message_open(&file->stored, fd, &job->envelope, &job->arena))
        refilter_fail(job, "read", file->path, file->stored.error);
    else
        for (const struct target *target = refilter_decide(job, &file->stored, file->path, &stays);
             target; target = target->next)
            stays |= !place(job, file, target, !target->next && !stays);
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
