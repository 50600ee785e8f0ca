#include "maildir/quota.h"

#include "base/limits.h"
#include "maildir/filename.h"
#include "maildir/flags.h"
#include "maildir/survey.h"
#include "system/clock.h"
#include "system/dotlock.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

enum { RECOUNT_BYTES = 5120, RECOUNT_SECONDS = 15 * 60, DEEPEST_FOLDER = 32 };

bool quota_is_set(const struct settings *settings)
{
    char path[PATH_MAX];
    return PATH_OF(path, settings->maildir, "/maildirsize") &&
           (settings->quota > 0 || access(path, F_OK) == 0);
}

void quota_open(struct quota *quota, const struct settings *settings)
{
    const char *root = quota->root = settings->maildir;
    quota->applies = quota_is_set(settings) && PATH_OF(quota->path, root, "/maildirsize");
    quota->set_bytes = settings->quota;
    quota->is_nested = settings->layout == LAYOUT_FS;
    quota->counts_deleted = quota->applies && is_used_by_dovecot(root);
    quota->lock_fd = quota->applies ? open_file(root, O_RDONLY | O_DIRECTORY) : -1;
    if (quota->lock_fd < 0)
        return;
    struct deadline deadline = deadline_in(LIMIT_LOCK_SECONDS);
    while (flock(quota->lock_fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK &&
           deadline_pause(&deadline))
        continue; /* without the lock, the count is as rough as any other agent's */
}

void quota_close(struct quota *quota)
{
    close_quietly(quota->lock_fd);
    quota->lock_fd = -1;
}

static int64_t cut_signed(str *rest)
{
    *rest = str_trim(*rest);
    const bool negative = str_starts(*rest, "-");
    uint64_t value = 0;
    *rest = str_skip(*rest, negative);
    str_cut_number(rest, &value);
    value = value < LIMIT_QUOTA_BYTES ? value : LIMIT_QUOTA_BYTES;
    return negative ? -(int64_t)value : (int64_t)value;
}

static struct usage read_limits(str line)
{
    struct usage limits = {0};
    while (line.len) {
        str item = str_cut(&line, ',');
        const int64_t value = cut_signed(&item);
        if (is_one_of(str_at(item, 0), "SC"))
            *(item.data[0] == 'S' ? &limits.bytes : &limits.messages) = value;
    }
    return limits;
}

/* Whether a directory of this name is a folder that counts, in a folder `depth` below the root. */
static bool is_counted_folder(const struct quota *quota, str name, unsigned depth)
{
    if (str_equal(name, STR(".")) || str_equal(name, STR("..")))
        return false;
    if (!depth && !quota->counts_deleted &&
        str_equal(name, quota->is_nested ? STR("Trash") : STR(".Trash")))
        return false;
    if (quota->is_nested)
        return depth < DEEPEST_FOLDER && !str_has_word(STR("cur new tmp"), name);
    return !depth && str_starts(name, ".");
}

struct count {
    const struct quota *quota;
    struct usage usage;
    int error;
};

/*
 * Records an error of the count. As in Courier, a path that is gone, is no directory or is closed
 * to the user is skipped without an error.
 */
static void note_error(struct count *count, int error)
{
    if (error && error != ENOENT && error != ENOTDIR && error != EACCES)
        count->error = error;
}

/*
 * Opens a directory for the recount. Returns null if there is nothing to count in it. Symbolic
 * links below the root are skipped: their mail is counted elsewhere, or is somebody else's.
 */
static DIR *open_directory(struct count *count, const char *path, bool is_root)
{
    struct stat status;
    DIR *directory = NULL;
    if (count->error)
        return NULL;
    if ((!is_root && lstat(path, &status) != 0) ||
        ((is_root || S_ISDIR(status.st_mode)) && !(directory = opendir(path))))
        note_error(count, errno);
    return directory;
}

/* Closes the directory when it returns null: at the end, or once the count has failed. */
static const struct dirent *next_entry(struct count *count, DIR *directory)
{
    errno = 0;
    const struct dirent *entry = count->error ? NULL : readdir(directory);
    if (!entry) {
        note_error(count, errno);
        (void)closedir(directory);
    }
    return entry;
}

static bool is_flagged_deleted(str name)
{
    const str info = message_info(name);
    return str_starts(info, ":2,") && str_has(info, "T");
}

static void count_message(struct count *count, DIR *directory, const struct dirent *entry)
{
    const str name = str_from(entry->d_name);
    if (str_starts(name, ".") || (!count->quota->counts_deleted && is_flagged_deleted(name)))
        return;
    uint64_t size;
    const bool is_stated = message_stated_size(name, &size);
    if (!is_stated || entry->d_type != DT_REG) {
        struct stat status;
        if (fstatat(dirfd(directory), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0) {
            note_error(count, errno);
            return;
        }
        if (!S_ISREG(status.st_mode))
            return;
        size = is_stated ? size : (uint64_t)status.st_size;
    }
    if ((uint64_t)count->usage.bytes < LIMIT_QUOTA_BYTES)
        count->usage.bytes += (int64_t)(size < LIMIT_QUOTA_BYTES ? size : LIMIT_QUOTA_BYTES);
    count->usage.messages++;
}

static void count_messages(struct count *count, const char *folder, const char *subdir)
{
    char path[PATH_MAX];
    DIR *directory = PATH_OF(path, folder, "/", subdir) ? open_directory(count, path, false) : NULL;
    for (const struct dirent *entry; directory && (entry = next_entry(count, directory));)
        count_message(count, directory, entry);
}

static void count_tree(struct count *count, const char *folder, unsigned depth)
{
    DIR *directory = open_directory(count, folder, !depth);
    if (!directory)
        return;
    count_messages(count, folder, "new");
    count_messages(count, folder, "cur");
    for (const struct dirent *entry; (entry = next_entry(count, directory));) {
        char child[PATH_MAX];
        if (is_counted_folder(count->quota, str_from(entry->d_name), depth) &&
            PATH_OF(child, folder, "/", entry->d_name))
            count_tree(count, child, depth + 1);
    }
}

/* Counts all mail into `*usage`, and rewrites maildirsize. Returns 0 or a temporary errno. */
static int recount(const struct quota *quota, str limit_line, struct usage *usage)
{
    struct count count = {.quota = quota};
    count_tree(&count, quota->root, 0);
    if (count.error) /* the error must not be blamed on the message's folder */
        return error_is_temporary(count.error) ? count.error : EIO;
    *usage = count.usage;
    struct buf file = {0};
    buf_printf(&file, "%.*s\n%" PRId64 " %" PRId64 "\n", STR_ARG(limit_line), usage->bytes,
               usage->messages);
    /* After a failure, the next delivery counts again. */
    (void)replace_locked_file(quota->path, buf_str(&file));
    buf_free(&file);
    return 0;
}

static bool fits(struct usage limits, struct usage used, struct usage added)
{
    return (limits.bytes <= 0 || used.bytes + added.bytes <= limits.bytes) &&
           (limits.messages <= 0 || used.messages + added.messages <= limits.messages);
}

static bool is_old(const char *path)
{
    struct stat status;
    return stat(path, &status) != 0 || time(NULL) - status.st_mtime >= RECOUNT_SECONDS;
}

/* Adds up maildirsize's lines of usage, which follow its first line. Returns their number. */
static size_t sum_usage(str rest, struct usage *used)
{
    size_t lines = 0;
    for (; rest.len; lines++) {
        str line = str_cut_line(&rest);
        used->bytes += cut_signed(&line);
        used->messages += cut_signed(&line);
    }
    return lines;
}

int quota_check(const struct quota *quota, struct usage added)
{
    if (!quota->applies || !added.messages)
        return 0;
    struct buf file = {0}, new_line = {0};
    const int error = read_file(quota->path, RECOUNT_BYTES, &file);
    str rest = str_head(buf_str(&file), error && error != EFBIG ? 0 : RECOUNT_BYTES);
    str limit_line = str_chomp(str_cut_line(&rest));
    struct usage limits = read_limits(limit_line), used = {0};
    const size_t lines = sum_usage(rest, &used);
    if (quota->set_bytes >= 0 && limits.bytes != quota->set_bytes) {
        limits.bytes = quota->set_bytes;
        buf_printf(&new_line, "%" PRId64 "S", limits.bytes);
        if (limits.messages > 0)
            buf_printf(&new_line, ",%" PRId64 "C", limits.messages);
        limit_line = buf_str(&new_line);
    }
    const bool is_in_doubt = new_line.len || file.len >= RECOUNT_BYTES || !lines ||
                             used.bytes < 0 || used.messages < 0 ||
                             (!fits(limits, used, added) && (lines > 1 || is_old(quota->path)));
    const int failure = limit_line.len && is_in_doubt ? recount(quota, limit_line, &used) : 0;
    buf_free(&new_line);
    buf_free(&file);
    return failure ? failure : fits(limits, used, added) ? 0 : EDQUOT;
}

void quota_add(const struct quota *quota, struct usage added)
{
    const int fd =
        quota->applies && added.messages ? open_file(quota->path, O_WRONLY | O_APPEND) : -1;
    if (fd >= 0)
        (void)dprintf(fd, "%" PRId64 " %" PRId64 "\n", added.bytes, added.messages);
    close_quietly(fd);
}

bool quota_covers(const struct quota *quota, const char *folder, str flags)
{
    const str path = str_from(folder), root = str_from(quota->root);
    if (!quota->applies || !str_starts(path, root.data) ||
        (path.len > root.len && path.data[root.len] != '/'))
        return false;
    unsigned depth = 0;
    for (str rest = str_skip(path, root.len); rest.len;) {
        const str name = str_cut(&rest, '/');
        if (str_equal(name, STR("..")) && depth)
            depth--;
        else if (name.len && !str_equal(name, STR(".")) && !is_counted_folder(quota, name, depth++))
            return false;
    }
    return quota->counts_deleted || !flags_include(flags, STR("\\Deleted"));
}
