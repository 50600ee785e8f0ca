/*
 * Files and paths. Functions that return int give 0 or an errno. Interrupted calls are retried.
 * All but read_all and read_file are async-signal-safe.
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
void path_parent(char *out, const char *path);

/* Like open(2), private and close-on-exec. Returns the descriptor, or -1 and sets errno. */
int open_file(const char *path, int flags);
/* The same, but creates the file and its directories if they are missing. */
int open_creating(const char *path, int flags);
/* For descriptors whose close can report nothing that matters: read-only or already synced. */
void close_quietly(int fd);
int close_checked(int fd);
int write_all(int fd, str data);
int write_at(int fd, uint64_t offset, str data);
/* One read. `*count` is 0 at the end of input. */
int read_some(int fd, char *into, size_t size, size_t *count);
/* Reads `size` bytes, or as many as there are. */
int read_at(int fd, uint64_t offset, char *into, size_t size, size_t *count);
/* Appends the rest of a file to `into`; EFBIG if that would pass `limit`. */
int read_all(int fd, size_t limit, struct buf *into);
int read_file(const char *path, size_t limit, struct buf *into);
/* Like link(2), but sees through a false error from NFS. */
int link_file(const char *from, const char *to);
bool error_means_no_links(int error);
bool error_means_no_locks(int error);
/* Where files belong to the mount, these are refused. That is no error. */
int set_times(int fd, const struct timespec times[2]);
int set_mode(int fd, mode_t mode);
/* Fails with EEXIST rather than replace a file. It may leave `from` in place. */
int link_exclusively(const char *from, const char *to);
/*
 * Takes an fcntl lock, F_RDLCK or F_WRLCK, or drops it with F_UNLCK. It waits a limited time.
 * A `len` of 0 means the whole file.
 */
int lock_range(int fd, short type, uint64_t offset, uint64_t len);
/* The same without waiting: EAGAIN if another process holds it. */
int try_lock_range(int fd, short type, uint64_t offset, uint64_t len);

/* What cannot be synced alone, or cannot be opened for it, is synced with its whole file system. */
int sync_file(int fd);
int sync_directory(const char *path);
int sync_parent(const char *path);
/* Creates a directory and its missing parents, durably. An existing one is fine. */
int make_directories(const char *path);

/* The rights of a group that may write to a directory. Both members are 0 for any other. */
struct sharing {
    mode_t rights; /* the group's bits, and the set-group-ID bit */
    gid_t group;
};

/* A directory that is missing or closed counts as private. */
int sharing_of(const char *directory, struct sharing *sharing);
/* Whether the group has those rights to the file already. */
bool sharing_covers(struct sharing sharing, const struct stat *file);
/* Gives the group those rights. A file that cannot be given to the group stays as it is. */
int share_file(int fd, struct sharing sharing);
/* The same by name, without following a link. */
int share_path(const char *path, struct sharing sharing);
/* The same with the rights of the directory that holds `path`. */
int share_like_parent(const char *path);
/* Like make_directories, and each new one is shared like its parent. */
int make_shared_directories(const char *path);

bool is_directory(const char *path);
struct dirent;
/* The type bits of the directory entry at `path`, as lstat gives them; 0 if it is gone. */
mode_t entry_type(const char *path, const struct dirent *entry);
bool same_file(const struct stat *a, const struct stat *b);
/* Whether both exist and lead to one file. */
bool same_path(const char *first, const char *second);
/* Whether trying again later could succeed. */
bool error_is_temporary(int error);

/* Writes to a descriptor and keeps the first error. */
struct fd_sink {
    struct sink sink;
    int fd, error;
};
struct sink *fd_sink_init(struct fd_sink *self, int fd);

#endif
