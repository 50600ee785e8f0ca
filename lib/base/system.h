/*
 * All calls that only Linux has. Elsewhere, or built with -DPOSIX_ONLY, each does what POSIX can.
 * Functions that return an error give 0 or an errno.
 */
#ifndef BASE_SYSTEM_H
#define BASE_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* A file that ends with its descriptor, in memory if possible. Returns that, or -1. */
int open_nameless(void);
/* Fails with EEXIST rather than replace a file. Async-signal-safe. */
int rename_exclusively(const char *from, const char *to);
/*
 * Writes out the whole file system that holds `fd`. Where that is impossible, or `fd` is -1, it
 * writes out all of them. Async-signal-safe.
 */
int sync_file_system(int fd);

/* These are only hints. */
void widen_pipe(int fd, int bytes);
void prefer_huge_pages(void *memory, size_t size);

/* Runs `body`, which must not return, in a copy of this process that is a child of our parent. */
pid_t fork_sibling(int (*body)(void *), void *argument);

/* The file of the C library, or null. */
const char *libc_path(void);

/* Landlock. */
struct ruleset {
    int fd;
};

enum access { ACCESS_READ, ACCESS_WRITE };

bool ruleset_is_possible(void);
/* With `may_signal`, processes outside can still be sent signals. */
int ruleset_open(struct ruleset *rules, bool may_signal);
/* Allows a file, or all below a directory. Symbolic links are followed, and cannot be made. */
int ruleset_allow(const struct ruleset *rules, const char *path, enum access access);
/* From now on all other files, all programs and TCP are refused. */
int ruleset_enforce(const struct ruleset *rules);

#endif
