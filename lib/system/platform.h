/*
 * All calls that only Linux has. Elsewhere, or built with -DPOSIX_ONLY, each does what POSIX can.
 * Functions that return an error give 0 or an errno.
 */
#ifndef SYSTEM_PLATFORM_H
#define SYSTEM_PLATFORM_H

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

/* Opens a file or a directory only to refer to it. Returns the descriptor, or -1. */
int open_location(const char *path);
/*
 * Finds a directory below another in one call, through no symbolic link and no mount point. ENOENT
 * and ENOTDIR say that it is missing; after any other error, the path may lead anywhere.
 */
int look_up_directly(int directory, const char *path);

/* Landlock. */
struct ruleset {
    int fd;
};

enum access { ACCESS_LIST, ACCESS_READ, ACCESS_WRITE };

/* Whether the kernel has it, and no seccomp filter forbids it. */
bool ruleset_is_possible(void);
/* Whether it is known to change nothing but rights on this file's file system. */
bool ruleset_works_on(int fd);
/* With `may_signal`, processes outside can still be sent signals. */
int ruleset_open(struct ruleset *rules, bool may_signal);
/*
 * Allows a file, or all below a directory, but never to make a symbolic link. On some file systems,
 * such as 9p, the rule holds only while `fd` stays open.
 */
int ruleset_allow(const struct ruleset *rules, int fd, enum access access);
/* From now on all other files, all programs and TCP are refused. */
int ruleset_enforce(const struct ruleset *rules);

#endif
