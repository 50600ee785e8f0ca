#include "system/io.h"

#include "base/limits.h"
#include "system/bsd.h"
#include "system/clock.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

bool path_concatenate(char *out, const char *const *pieces)
{
    size_t len = 0;
    for (; *pieces; pieces++) {
        const size_t piece_len = strlen(*pieces);
        if (len + piece_len >= PATH_MAX) {
            out[0] = '\0';
            return false;
        }
        memcpy(out + len, *pieces, piece_len);
        len += piece_len;
    }
    out[len] = '\0';
    return true;
}

void path_parent(char *out, const char *path)
{
    size_t len = strlen(path);
    while (len > 1 && path[len - 1] == '/')
        len--;
    while (len && path[len - 1] != '/')
        len--;
    strlcpy(out, len ? path : ".", len > 1 ? min_size(len, PATH_MAX) : 2);
}

int open_file(const char *path, int flags)
{
    return RETRY(open(path, flags | O_CLOEXEC | O_NOCTTY, 0600));
}

int open_creating(const char *path, int flags)
{
    const int fd = open_file(path, flags | O_CREAT);
    if (fd >= 0 || errno != ENOENT)
        return fd;
    char parent[PATH_MAX];
    path_parent(parent, path);
    errno = make_directories(parent);
    return errno ? -1 : open_file(path, flags | O_CREAT);
}

void close_quietly(int fd)
{
    if (fd >= 0)
        (void)close(fd);
}

int close_checked(int fd)
{
    return close(fd) == 0 ? 0 : errno;
}

int write_all(int fd, str data)
{
    while (data.len) {
        const ssize_t written = RETRY(write(fd, data.data, data.len));
        if (written <= 0)
            return written ? errno : EIO;
        data = str_skip(data, (size_t)written);
    }
    return 0;
}

int write_at(int fd, uint64_t offset, str data)
{
    while (data.len) {
        const ssize_t written = RETRY(pwrite(fd, data.data, data.len, (off_t)offset));
        if (written <= 0)
            return written ? errno : EIO;
        data = str_skip(data, (size_t)written);
        offset += (uint64_t)written;
    }
    return 0;
}

int read_some(int fd, char *into, size_t size, size_t *count)
{
    for (*count = 0;;) {
        const ssize_t got = RETRY(read(fd, into, size));
        if (got >= 0) {
            *count = (size_t)got;
            return 0;
        }
        /* The program that started us may have left the pipe non-blocking. */
        struct pollfd readable = {fd, POLLIN, 0};
        if (errno != EAGAIN || RETRY(poll(&readable, 1, -1)) < 0)
            return errno;
    }
}

int read_at(int fd, uint64_t offset, char *into, size_t size, size_t *count)
{
    for (*count = 0; *count < size;) {
        const ssize_t got =
            RETRY(pread(fd, into + *count, size - *count, (off_t)(offset + *count)));
        if (got <= 0)
            return got ? errno : 0;
        *count += (size_t)got;
    }
    return 0;
}

int read_all(int fd, size_t limit, struct buf *into)
{
    for (;;) {
        size_t count;
        char *space = buf_reserve(into, 256);
        const int error = read_some(fd, space, into->capacity - into->len - 1, &count);
        into->len += count;
        if (into->len > limit)
            return EFBIG;
        if (error || !count)
            return error;
    }
}

int read_file(const char *path, size_t limit, struct buf *into)
{
    const int fd = open_file(path, O_RDONLY);
    if (fd < 0)
        return errno;
    const int error = read_all(fd, limit, into);
    close_quietly(fd);
    return error;
}

static bool is_unsupported(int error)
{
    return error == ENOTSUP || error == ENOSYS || error == EINVAL;
}

/* Whether the file system or a security policy does not allow the operation. */
static bool is_refusal(int error)
{
    return error == EPERM || error == EACCES || is_unsupported(error);
}

int link_file(const char *from, const char *to)
{
    if (RETRY(link(from, to)) == 0)
        return 0;
    const int error = errno;
    return same_path(from, to) ? 0 : error;
}

bool error_means_no_links(int error)
{
    return error == EXDEV || error == EMLINK || is_refusal(error);
}

bool error_means_no_locks(int error)
{
    return error == ENOLCK || is_unsupported(error);
}

int set_times(int fd, const struct timespec times[2])
{
    return RETRY(futimens(fd, times)) == 0 || is_refusal(errno) ? 0 : errno;
}

int set_mode(int fd, mode_t mode)
{
    return RETRY(fchmod(fd, mode)) == 0 || is_refusal(errno) ? 0 : errno;
}

int link_exclusively(const char *from, const char *to)
{
    const int error = link_file(from, to);
    return error_means_no_links(error) ? rename_exclusively(from, to) : error;
}

int try_lock_range(int fd, short type, uint64_t offset, uint64_t len)
{
    struct flock range = {
        .l_type = type, .l_whence = SEEK_SET, .l_start = (off_t)offset, .l_len = (off_t)len};
    if (fcntl(fd, F_SETLK, &range) == 0)
        return 0;
    return errno == EACCES || errno == EINTR ? EAGAIN : errno;
}

int lock_range(int fd, short type, uint64_t offset, uint64_t len)
{
    struct deadline deadline = deadline_in(LIMIT_LOCK_SECONDS);
    int error;
    while ((error = try_lock_range(fd, type, offset, len)) == EAGAIN)
        if (!deadline_pause(&deadline))
            return ETIMEDOUT;
    return error;
}

int sync_file(int fd)
{
    if (RETRY(fsync(fd)) == 0)
        return 0;
    return is_unsupported(errno) ? sync_file_system(fd) : errno;
}

/*
 * If the directory may not be opened, its file system is synced through `entry`, a file in it.
 * `entry` may be null.
 */
static int sync_directory_of(const char *directory, const char *entry)
{
    int fd = open_file(directory, O_RDONLY | O_DIRECTORY);
    const bool is_unreadable = fd < 0;
    if (is_unreadable && !is_refusal(errno))
        return errno;
    if (is_unreadable && entry)
        fd = open_file(entry, O_RDONLY | O_NONBLOCK | O_NOFOLLOW);
    int error = is_unreadable ? EACCES : sync_file(fd);
    if (is_refusal(error))
        error = sync_file_system(fd);
    close_quietly(fd);
    return error;
}

int sync_directory(const char *path)
{
    return sync_directory_of(path, NULL);
}

int sync_parent(const char *path)
{
    char parent[PATH_MAX];
    path_parent(parent, path);
    return sync_directory_of(parent, path);
}

int sharing_of(const char *directory, struct sharing *sharing)
{
    struct stat status;
    *sharing = (struct sharing){0};
    if (RETRY(stat(directory, &status)) != 0)
        return error_is_temporary(errno) ? errno : 0;
    if (status.st_mode & S_IWGRP)
        *sharing = (struct sharing){status.st_mode & (S_IRWXG | S_ISGID), status.st_gid};
    return 0;
}

static mode_t shared_mode(struct sharing sharing, const struct stat *file)
{
    return file->st_mode | (S_ISDIR(file->st_mode) ? sharing.rights : sharing.rights & 0060);
}

bool sharing_covers(struct sharing sharing, const struct stat *file)
{
    return !sharing.rights ||
           (file->st_gid == sharing.group && file->st_mode == shared_mode(sharing, file));
}

int share_file(int fd, struct sharing sharing)
{
    struct stat status;
    if (!sharing.rights)
        return 0;
    if (RETRY(fstat(fd, &status)) != 0)
        return errno;
    if (status.st_gid != sharing.group && RETRY(fchown(fd, (uid_t)-1, sharing.group)) != 0)
        return is_refusal(errno) ? 0 : errno;
    return set_mode(fd, shared_mode(sharing, &status) & 07777);
}

int share_path(const char *path, struct sharing sharing)
{
    if (!sharing.rights)
        return 0;
    const int fd = open_file(path, O_RDONLY | O_NONBLOCK | O_NOFOLLOW);
    if (fd < 0)
        return error_is_temporary(errno) ? errno : 0;
    const int error = share_file(fd, sharing);
    close_quietly(fd);
    return error;
}

int share_like_parent(const char *path)
{
    char parent[PATH_MAX];
    struct sharing sharing;
    path_parent(parent, path);
    const int error = sharing_of(parent, &sharing);
    return error ? error : share_path(path, sharing);
}

/*
 * A new directory that could not be shared is removed again. Otherwise the next attempt would find
 * it and take it for a private one.
 */
static int make_directory(const char *path, bool is_shared)
{
    if (RETRY(mkdir(path, 0700)) != 0)
        return errno == EEXIST ? sync_parent(path) : errno;
    const int error = is_shared ? share_like_parent(path) : 0;
    if (error)
        (void)rmdir(path); /* fails if another delivery has already filled it */
    return error ? error : sync_parent(path);
}

static int make_path(const char *path, bool is_shared)
{
    char prefix[PATH_MAX];
    if (!PATH_OF(prefix, path))
        return ENAMETOOLONG;
    for (size_t end = 1; path[end - 1]; end++) {
        if (path[end] != '/' && path[end] != '\0')
            continue;
        prefix[end] = '\0';
        const int error = is_directory(prefix) ? 0 : make_directory(prefix, is_shared);
        if (error)
            return error;
        prefix[end] = path[end];
    }
    return 0;
}

int make_directories(const char *path)
{
    return make_path(path, false);
}

int make_shared_directories(const char *path)
{
    return make_path(path, true);
}

bool is_directory(const char *path)
{
    struct stat status;
    return RETRY(stat(path, &status)) == 0 && S_ISDIR(status.st_mode);
}

bool same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool same_path(const char *first, const char *second)
{
    struct stat one = {0}, other = {0};
    return RETRY(stat(first, &one)) == 0 && RETRY(stat(second, &other)) == 0 &&
           same_file(&one, &other);
}

bool error_is_temporary(int error)
{
    static const int permanent[] = {0,     EACCES,       EPERM,  EROFS,  ENOENT, ENOTDIR, EISDIR,
                                    ELOOP, ENAMETOOLONG, EINVAL, EILSEQ, ENXIO,  ENOEXEC, E2BIG};
    for (size_t i = 0; i < COUNT_OF(permanent); i++)
        if (error == permanent[i])
            return false;
    return true;
}

mode_t entry_type(const char *path, const struct dirent *entry)
{
    struct stat status;
    if (entry->d_type != DT_UNKNOWN)
        return (mode_t)DTTOIF(entry->d_type);
    return lstat(path, &status) == 0 ? status.st_mode : 0;
}

static bool write_fd(struct sink *sink, str block)
{
    struct fd_sink *self = (struct fd_sink *)sink;
    if (!self->error)
        self->error = write_all(self->fd, block);
    return !self->error;
}

struct sink *fd_sink_init(struct fd_sink *self, int fd)
{
    *self = (struct fd_sink){{write_fd, NULL}, fd, 0};
    return &self->sink;
}
