/*
 * Files and paths. Functions that return int give 0 or an errno, unless they open a file.
 * Interrupted calls are retried. All but read_all and read_file are async-signal-safe.
 */
#ifndef SYSTEM_IO_H
#define SYSTEM_IO_H

#include "base/buf.h"
#include "base/sink.h"
#include "system/platform.h"
#include "system/retry.h"

#include <limits.h>
#include <sys/stat.h>

enum { IO_BLOCK_BYTES = 64 << 10 };

/* Concatenates strings into a char[PATH_MAX]; false, with an empty result, if too long. */
#define PATH_OF(out, ...) path_concatenate(out, (const char *const[]){__VA_ARGS__, NULL})
bool path_concatenate(char *out, const char *const *pieces);
/* Like dirname(3), into a char[PATH_MAX]. */
void path_parent(char *out, const char *path);

/* Like open(2), with mode 0600 and close-on-exec. Returns the descriptor, or -1 and sets errno. */
int open_file(const char *path, int flags);
/* Like open_file, but creates the file and its directories if they are missing. */
int open_creating(const char *path, int flags);
/* Closes a descriptor that is read-only or already synced, ignoring errors. `fd` may be -1. */
void close_quietly(int fd);
int close_checked(int fd);
int write_all(int fd, str data);
int write_at(int fd, uint64_t offset, str data);
/* Reads once, waiting for input even if `fd` is non-blocking. `*count` is 0 at the end. */
int read_some(int fd, char *into, size_t size, size_t *count);
/* Reads `size` bytes, or as many as there are. */
int read_at(int fd, uint64_t offset, char *into, size_t size, size_t *count);
/* Appends the rest of a file to `into`; EFBIG if that would pass `limit`. */
int read_all(int fd, size_t limit, struct buf *into);
int read_file(const char *path, size_t limit, struct buf *into);
/* Like link(2), but succeeds if NFS reports an error although the link was made. */
int link_file(const char *from, const char *to);
/* Whether an errno means that hard links, or locks, are not available here at all. */
bool error_means_no_links(int error);
bool error_means_no_locks(int error);
/*
 * futimens and fchmod. A refusal counts as success, because on some file systems the mount options
 * decide a file's owner and mode.
 */
int set_times(int fd, const struct timespec times[2]);
int set_mode(int fd, mode_t mode);
/*
 * Links `from` to `to`, or renames it where hard links are not available, so `from` may or may not
 * remain. Fails with EEXIST rather than replace a file.
 */
int link_exclusively(const char *from, const char *to);
/*
 * Takes an fcntl lock, F_RDLCK or F_WRLCK, or drops it with F_UNLCK. Fails with ETIMEDOUT after
 * LIMIT_LOCK_SECONDS. A `len` of 0 reaches to the end of the file, however it grows.
 */
int lock_range(int fd, short type, uint64_t offset, uint64_t len);
/* Like lock_range, but fails at once with EAGAIN if another process holds the lock. */
int try_lock_range(int fd, short type, uint64_t offset, uint64_t len);

/*
 * These call fsync. If the file system does not support that, or a directory may not be opened,
 * they sync the whole file system instead.
 */
int sync_file(int fd);
int sync_directory(const char *path);
int sync_parent(const char *path);
/* Creates a directory and its missing parents, durably. An existing one is fine. */
int make_directories(const char *path);

/*
 * What new files inherit in a group-writable directory, so that a group can share a mailbox. Both
 * members are 0 for a directory that is not group-writable.
 */
struct sharing {
    mode_t rights; /* the group's bits, and the set-group-ID bit */
    gid_t group;
};

/* Reads a directory's sharing. A missing or inaccessible directory counts as not shared. */
int sharing_of(const char *directory, struct sharing *sharing);
/* Whether the file already has the group and the permissions that share_file would give it. */
bool sharing_covers(struct sharing sharing, const struct stat *file);
/* Gives the file the group and its permissions. If chown is refused, the file stays as it is. */
int share_file(int fd, struct sharing sharing);
/* Like share_file, by name, and without following a symbolic link. */
int share_path(const char *path, struct sharing sharing);
/* Like share_path, with the sharing of the directory that holds `path`. */
int share_like_parent(const char *path);
/* Like make_directories, but each new directory is shared like its parent. */
int make_shared_directories(const char *path);

bool is_directory(const char *path);
struct dirent;
/*
 * The type of the directory entry at `path`, for S_ISDIR and the like, without following a symbolic
 * link. Returns 0 if lstat is needed and fails.
 */
mode_t entry_type(const char *path, const struct dirent *entry);
bool same_file(const struct stat *a, const struct stat *b);
/* Whether both paths exist and lead to the same file. */
bool same_path(const char *first, const char *second);
/* Whether trying again later could succeed. */
bool error_is_temporary(int error);

/* A sink that writes to a descriptor, and keeps the first errno in `error`. */
struct fd_sink {
    struct sink sink;
    int fd, error;
};
struct sink *fd_sink_init(struct fd_sink *self, int fd);

#endif
