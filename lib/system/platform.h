/*
 * All calls that only Linux has. Elsewhere, or built with -DPOSIX_ONLY, each does what POSIX can.
 * Functions that return an error give 0 or an errno.
 */
#ifndef SYSTEM_PLATFORM_H
#define SYSTEM_PLATFORM_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* Opens an anonymous temporary file, in memory if possible. Returns the descriptor, or -1. */
int open_anonymous_file(void);
/*
 * Like rename(2), but fails with EEXIST rather than replace a file. Without RENAME_NOREPLACE, the
 * check and the rename are two steps. Async-signal-safe.
 */
int rename_exclusively(const char *from, const char *to);
/*
 * Writes out the whole file system that holds `fd`. Where that is impossible, or `fd` is -1, it
 * writes out all of them. Async-signal-safe.
 */
int sync_file_system(int fd);

/* Hints that affect only speed: F_SETPIPE_SZ and MADV_HUGEPAGE. */
void widen_pipe(int fd, int bytes);
void prefer_huge_pages(void *memory, size_t size);

/* Runs `body`, which must not return, in a copy of this process that is a child of our parent. */
pid_t fork_sibling(int (*body)(void *), void *argument);

/* The path of the shared C library that this process has loaded, or null. */
const char *libc_path(void);

/* Opens a file or a directory with O_PATH, only to refer to it. Returns the descriptor, or -1. */
int open_location(const char *path);
/*
 * Checks in one call that `path`, relative to `directory`, is a directory that is reached through
 * no symbolic link and no mount point. Returns 0 if so, and ENOENT or ENOTDIR if it is missing.
 * After any other error, the path may lead anywhere.
 */
int look_up_directly(int directory, const char *path);

/* A Landlock ruleset: the files that the process may still use after ruleset_enforce. */
struct ruleset {
    int fd;
};

enum access { ACCESS_LIST, ACCESS_READ, ACCESS_WRITE };

/* Whether the kernel has Landlock ABI 2 or later, and no seccomp filter forbids its calls. */
bool ruleset_is_possible(void);
/* Whether `fd` is on a file system where Landlock is known to affect only access rights. */
bool ruleset_works_on(int fd);
/* Creates an empty ruleset. With `may_signal`, processes outside can still be sent signals. */
int ruleset_open(struct ruleset *rules, bool may_signal);
/*
 * Allows access to a file, or to everything below a directory. Making symbolic links is never
 * allowed. On some file systems, such as 9p, the rule holds only while `fd` stays open.
 */
int ruleset_allow(const struct ruleset *rules, int fd, enum access access);
/*
 * Confines the process irreversibly. It can then use no other files and run no programs, and from
 * Landlock ABI 4 on it cannot use TCP.
 */
int ruleset_enforce(const struct ruleset *rules);

#endif
