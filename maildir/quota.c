#include "maildir/quota.h"

#include "base/clock.h"
#include "base/dotlock.h"
#include "base/limits.h"
#include "maildir/filename.h"
#include "maildir/listing.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

enum { RECOUNT_BYTES = 5120, RECOUNT_SECONDS = 15 * 60, DEEPEST_FOLDER = 32 };

/* Keeps sums of forged or damaged numbers from overflowing. */
#define LARGEST_COUNT ((uint64_t)1 << 50)

static bool find_file(char path[PATH_MAX], const char *root)
{
    return PATH_OF(path, root, "/maildirsize") && access(path, F_OK) == 0;
}

bool quota_is_set(const char *root)
{
    char path[PATH_MAX];
    return find_file(path, root);
}

void quota_open(struct quota *quota, const char *root)
{
    quota->root = root;
    quota->applies = find_file(quota->path, root);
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
    value = value < LARGEST_COUNT ? value : LARGEST_COUNT;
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

static int64_t message_size(const struct listing *listing, const char *name)
{
    uint64_t stated;
    struct stat status;
    if (message_stated_size(str_from(name), &stated))
        return (int64_t)(stated < LARGEST_COUNT ? stated : LARGEST_COUNT);
    return fstatat(dirfd(listing->stream), name, &status, 0) == 0 ? status.st_size : 0;
}

static bool is_real_directory(const char *parent, const char *name, char path[PATH_MAX])
{
    struct stat status;
    return PATH_OF(path, parent, "/", name) && lstat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

/*
 * Counts a folder and those below it, in either layout. Trash is free, as the format says, and a
 * symbolic link leads to mail that is counted elsewhere, or is somebody else's.
 */
static bool count_tree(const char *folder, struct usage *usage, unsigned depth)
{
    struct listing listing = {.folder = folder, .skips_links = true};
    for (const char *name; (name = listing_next(&listing)); usage->messages++)
        usage->bytes += message_size(&listing, name);
    DIR *directory = listing.error || depth == DEEPEST_FOLDER ? NULL : opendir(folder);
    bool is_whole = directory;
    for (const struct dirent *entry; is_whole && (entry = readdir(directory));) {
        char child[PATH_MAX];
        if (!str_in(str_from(entry->d_name), ". .. cur new tmp .Trash") &&
            is_real_directory(folder, entry->d_name, child))
            is_whole = count_tree(child, usage, depth + 1);
    }
    if (directory)
        (void)closedir(directory);
    return is_whole;
}

static void recount(const struct quota *quota, str limit_line, struct usage *usage)
{
    struct usage counted = {0};
    if (!count_tree(quota->root, &counted, 0))
        return;
    *usage = counted;
    struct buf file = {0};
    buf_printf(&file, "%.*s\n%" PRId64 " %" PRId64 "\n", STR_ARG(limit_line), counted.bytes,
               counted.messages);
    (void)replace_locked_file(quota->path,
                              buf_str(&file)); /* the next delivery would count again */
    buf_free(&file);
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

bool quota_allows(const struct quota *quota, struct usage added)
{
    if (!quota->applies || !added.messages)
        return true;
    struct buf file = {0};
    const int error = read_file(quota->path, RECOUNT_BYTES, &file);
    str rest = str_head(buf_str(&file), error && error != EFBIG ? 0 : RECOUNT_BYTES);
    const str limit_line = str_chomp(str_cut_line(&rest));
    const struct usage limits = read_limits(limit_line);
    struct usage used = {0};
    size_t lines = 0;
    for (; rest.len; lines++) {
        str line = str_cut_line(&rest);
        used.bytes += cut_signed(&line);
        used.messages += cut_signed(&line);
    }
    if (limit_line.len && (file.len >= RECOUNT_BYTES || !lines ||
                           (!fits(limits, used, added) && (lines > 1 || is_old(quota->path)))))
        recount(quota, limit_line, &used);
    buf_free(&file);
    return fits(limits, used, added);
}

void quota_add(const struct quota *quota, struct usage added)
{
    const int fd =
        quota->applies && added.messages ? open_file(quota->path, O_WRONLY | O_APPEND) : -1;
    if (fd >= 0)
        (void)dprintf(fd, "%" PRId64 " %" PRId64 "\n", added.bytes, added.messages);
    close_quietly(fd);
}

bool quota_covers(const struct quota *quota, const char *folder)
{
    const str path = str_from(folder), root = str_from(quota->root);
    return quota->applies && str_starts(path, root.data) &&
           (path.len == root.len || path.data[root.len] == '/');
}
