#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

static int rename_after_looking(const char *from, const char *to)
{
    if (access(to, F_OK) == 0)
        return EEXIST;
    return errno == ENOENT && rename(from, to) == 0 ? 0 : errno;
}

static int open_unlinked(void)
{
    FILE *file = tmpfile();
    if (!file)
        return -1;
    const int fd = fcntl(fileno(file), F_DUPFD_CLOEXEC, 0);
    (void)fclose(file); /* nothing was written */
    return fd;
}

#if defined(__linux__) && !defined(POSIX_ONLY)

#include "base/retry.h"

#include <link.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/vfs.h>

int open_nameless(void)
{
    const int fd = memfd_create("scratch", MFD_CLOEXEC);
    return fd < 0 && errno == ENOSYS ? open_unlinked() : fd;
}

int rename_exclusively(const char *from, const char *to)
{
#ifdef RENAME_NOREPLACE
    if (RETRY(renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE)) == 0)
#else
    if (RETRY(syscall(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, 1)) == 0)
#endif
        return 0;
    const bool is_unable = errno == EINVAL || errno == ENOSYS || errno == ENOTSUP;
    return is_unable ? rename_after_looking(from, to) : errno;
}

/* eCryptfs does not pass syncfs on to the file system below it. */
int sync_file_system(int fd)
{
    enum { ECRYPTFS = 0xf15f };
    struct statfs system;
    if (fd >= 0 && fstatfs(fd, &system) == 0 && system.f_type != ECRYPTFS) {
        if (RETRY(syncfs(fd)) == 0)
            return 0;
        if (errno != ENOSYS && errno != EPERM)
            return errno;
    }
    sync();
    return 0;
}

void widen_pipe(int fd, int bytes)
{
    (void)fcntl(fd, F_SETPIPE_SZ, bytes);
}

void prefer_huge_pages(void *memory, size_t size)
{
    (void)madvise(memory, size, MADV_HUGEPAGE);
}

pid_t fork_sibling(int (*body)(void *), void *argument)
{
    static _Alignas(16) char stack[256 << 10];
    return clone(body, stack + sizeof stack, CLONE_PARENT | SIGCHLD, argument);
}

static int find_libc(struct dl_phdr_info *library, size_t size, void *path)
{
    (void)size;
    *(const char **)path = library->dlpi_name;
    return library->dlpi_name && strstr(library->dlpi_name, "/libc.so");
}

const char *libc_path(void)
{
    const char *path = NULL;
    return dl_iterate_phdr(find_libc, (void *)&path) ? path : NULL;
}

/* The kernel's interface, which the headers of older systems lack. */
#ifndef SYS_landlock_create_ruleset
enum { SYS_landlock_create_ruleset = 444, SYS_landlock_add_rule, SYS_landlock_restrict_self };
#endif
enum { ASK_VERSION = 1, RULE_PATH_BENEATH = 1, BIND_AND_CONNECT_TCP = 3 };
enum { SCOPE_ABSTRACT_SOCKETS = 1, SCOPE_SIGNALS = 2 };
enum {
    WRITE_FILE = 1 << 1,
    READ_FILE = 1 << 2,
    READ_DIRECTORY = 1 << 3,
    REMOVE_DIRECTORY = 1 << 4,
    REMOVE_FILE = 1 << 5,
    MAKE_DIRECTORY = 1 << 7,
    MAKE_FILE = 1 << 8,
    LINK_ACROSS = 1 << 13, /* the last right of version 2 */
    TRUNCATE = 1 << 14,    /* of version 3 */
    DEVICE_IOCTL = 1 << 15 /* of version 5 */
};

static long version;
static uint64_t known_rights;

/* Version 1 refuses every link between directories, and so every delivery. */
bool ruleset_is_possible(void)
{
    if (!version)
        version = syscall(SYS_landlock_create_ruleset, NULL, 0L, ASK_VERSION);
    return version >= 2;
}

int ruleset_open(struct ruleset *rules, bool may_signal)
{
    rules->fd = -1;
    if (!ruleset_is_possible())
        return ENOSYS;
    const uint64_t last_right = version >= 5 ? DEVICE_IOCTL : version >= 3 ? TRUNCATE : LINK_ACROSS;
    known_rights = 2 * last_right - 1;
    const uint64_t scopes =
        may_signal ? SCOPE_ABSTRACT_SOCKETS : SCOPE_ABSTRACT_SOCKETS | SCOPE_SIGNALS;
    const uint64_t handled[] = {known_rights, version >= 4 ? BIND_AND_CONNECT_TCP : 0,
                                version >= 6 ? scopes : 0};
    rules->fd = (int)syscall(SYS_landlock_create_ruleset, handled, sizeof handled, 0);
    return rules->fd < 0 ? errno : 0;
}

static int add_rule(const struct ruleset *rules, int fd, uint64_t rights)
{
    const struct __attribute__((packed)) {
        uint64_t rights;
        int32_t fd;
    } rule = {rights & known_rights, fd};
    return syscall(SYS_landlock_add_rule, rules->fd, RULE_PATH_BENEATH, &rule, 0) == 0 ? 0 : errno;
}

int ruleset_allow(const struct ruleset *rules, const char *path, enum access access)
{
    const bool writes = access == ACCESS_WRITE;
    const uint64_t on_files = writes ? READ_FILE | WRITE_FILE | TRUNCATE : READ_FILE,
                   on_directories = writes ? READ_DIRECTORY | REMOVE_DIRECTORY | REMOVE_FILE |
                                                 MAKE_DIRECTORY | MAKE_FILE | LINK_ACROSS
                                           : READ_DIRECTORY;
    const int fd = RETRY(open(path, O_PATH | O_CLOEXEC));
    if (fd < 0)
        return errno;
    int error = add_rule(rules, fd, on_files | on_directories);
    if (error == EINVAL)
        error = add_rule(rules, fd, on_files);
    (void)close(fd);
    return error == EBADFD ? 0 : error; /* a pipe or the like, which is not restricted */
}

int ruleset_enforce(const struct ruleset *rules)
{
    return prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) == 0 &&
                   syscall(SYS_landlock_restrict_self, rules->fd, 0) == 0
               ? 0
               : errno;
}

#else

int open_nameless(void)
{
    return open_unlinked();
}

int rename_exclusively(const char *from, const char *to)
{
    return rename_after_looking(from, to);
}

int sync_file_system(int fd)
{
    (void)fd;
    sync();
    return 0;
}

void widen_pipe(int fd, int bytes)
{
    (void)fd, (void)bytes;
}

void prefer_huge_pages(void *memory, size_t size)
{
    (void)memory, (void)size;
}

pid_t fork_sibling(int (*body)(void *), void *argument)
{
    (void)body, (void)argument;
    errno = ENOSYS;
    return -1;
}

const char *libc_path(void)
{
    return NULL;
}

bool ruleset_is_possible(void)
{
    return false;
}

int ruleset_open(struct ruleset *rules, bool may_signal)
{
    (void)may_signal;
    rules->fd = -1;
    return ENOSYS;
}

int ruleset_allow(const struct ruleset *rules, const char *path, enum access access)
{
    (void)rules, (void)path, (void)access;
    return ENOSYS;
}

int ruleset_enforce(const struct ruleset *rules)
{
    (void)rules;
    return ENOSYS;
}

#endif
