#include "system/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

static int rename_if_absent(const char *from, const char *to)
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

#include "base/str.h"
#include "system/retry.h"

#include <link.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <sys/wait.h>

int open_anonymous_file(void)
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
    return is_unable ? rename_if_absent(from, to) : errno;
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

static _Alignas(16) char child_stack[256 << 10];

pid_t fork_sibling(int (*body)(void *), void *argument)
{
    return clone(body, child_stack + sizeof child_stack, CLONE_PARENT | SIGCHLD, argument);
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
#ifndef SYS_openat2
enum { SYS_openat2 = 437 };
#endif
enum { OPENAT2_NO_XDEV = 1, OPENAT2_NO_SYMLINKS = 4 };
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
    REFER = 1 << 13,       /* link or rename across directories; the last right of ABI 2 */
    TRUNCATE = 1 << 14,    /* since ABI 3 */
    DEVICE_IOCTL = 1 << 15 /* since ABI 5 */
};

static long landlock_abi; /* 0 until the kernel has been asked; -1 without Landlock */
static uint64_t known_rights;

int open_location(const char *path)
{
    return RETRY(open(path, O_PATH | O_CLOEXEC));
}

/*
 * Opening a directory for writing fails with EISDIR, which proves that it exists and leaves no
 * descriptor to close.
 */
int look_up_directly(int directory, const char *path)
{
    const uint64_t how[] = {O_WRONLY | O_DIRECTORY | O_CLOEXEC, 0,
                            OPENAT2_NO_XDEV | OPENAT2_NO_SYMLINKS};
    return RETRY(syscall(SYS_openat2, directory, path, how, sizeof how)) < 0 && errno != EISDIR
               ? errno
               : 0;
}

bool ruleset_works_on(int fd)
{
    static const uint32_t known[] = {
        0xef53,     /* ext2, ext3, ext4 */
        0x58465342, /* XFS */
        0x9123683e, /* Btrfs */
        0xf2f52010, /* F2FS */
        0x2fc12fc1, /* ZFS */
        0x01021994, /* tmpfs */
        0x794c7630, /* overlayfs */
    };
    struct statfs status;
    if (RETRY(fstatfs(fd, &status)) != 0)
        return false;
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if ((uint32_t)status.f_type == known[i])
            return true;
    return false;
}

static int add_rule(const struct ruleset *rules, int fd, uint64_t rights)
{
    const struct __attribute__((packed)) {
        uint64_t rights;
        int32_t fd;
    } rule = {rights & known_rights, fd};
    return syscall(SYS_landlock_add_rule, rules->fd, RULE_PATH_BENEATH, &rule, 0) == 0 ? 0 : errno;
}

/*
 * Makes each system call that only the sandbox needs, with arguments that confine nothing. Returns
 * 0 if all of them behave as they do without a seccomp filter.
 */
static int probe_syscalls(void *unused)
{
    (void)unused;
    (void)syscall(SYS_landlock_create_ruleset, NULL, 0L, ASK_VERSION);
    (void)ruleset_works_on(-1);
    /* A filter may fail openat2, but must not make it claim that a path exists or is missing. */
    const int look_up_error = look_up_directly(-1, "x");
    const bool can_look_up = look_up_error && look_up_error != ENOENT && look_up_error != ENOTDIR;
    const bool can_add = add_rule(&(struct ruleset){-1}, -1, READ_FILE) == EBADF;
    const bool can_restrict = prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) == 0 &&
                              syscall(SYS_landlock_restrict_self, -1, 0) < 0 && errno == EBADF;
    return !can_look_up || !can_add || !can_restrict;
}

/*
 * A seccomp filter may kill the process for a forbidden call, so a child tries the calls first. The
 * child shares our memory for speed, so it must neither run a signal handler nor dump core, which
 * would end us too.
 */
static bool seccomp_allows_landlock(void)
{
    if (prctl(PR_GET_SECCOMP, 0L, 0L, 0L, 0L) == 0)
        return true;
    sigset_t all, blocked;
    const int was_dumpable = prctl(PR_GET_DUMPABLE, 0L, 0L, 0L, 0L);
    if (prctl(PR_SET_DUMPABLE, 0L, 0L, 0L, 0L) != 0 || sigfillset(&all) != 0 ||
        sigprocmask(SIG_SETMASK, &all, &blocked) != 0)
        return false;
    const pid_t child =
        clone(probe_syscalls, child_stack + sizeof child_stack, CLONE_VM | CLONE_VFORK, NULL);
    int status = -1;
    if (child > 0 && RETRY(waitpid(child, &status, __WALL)) < 0)
        status = -1;
    (void)sigprocmask(SIG_SETMASK, &blocked, NULL); /* cannot fail with the saved mask */
    if (was_dumpable == 1)
        (void)prctl(PR_SET_DUMPABLE, 1L, 0L, 0L, 0L); /* only debugging would suffer */
    return status == 0;
}

/* Landlock ABI 1 refuses every link between directories, which every delivery needs. */
bool ruleset_is_possible(void)
{
    if (!landlock_abi)
        landlock_abi = seccomp_allows_landlock()
                           ? syscall(SYS_landlock_create_ruleset, NULL, 0L, ASK_VERSION)
                           : -1;
    return landlock_abi >= 2;
}

int ruleset_open(struct ruleset *rules, bool may_signal)
{
    rules->fd = -1;
    if (!ruleset_is_possible())
        return ENOSYS;
    const uint64_t last_right = landlock_abi >= 5   ? DEVICE_IOCTL
                                : landlock_abi >= 3 ? TRUNCATE
                                                    : REFER;
    known_rights = 2 * last_right - 1;
    const uint64_t scopes =
        may_signal ? SCOPE_ABSTRACT_SOCKETS : SCOPE_ABSTRACT_SOCKETS | SCOPE_SIGNALS;
    const uint64_t handled[] = {known_rights, landlock_abi >= 4 ? BIND_AND_CONNECT_TCP : 0,
                                landlock_abi >= 6 ? scopes : 0};
    rules->fd = (int)syscall(SYS_landlock_create_ruleset, handled, sizeof handled, 0);
    return rules->fd < 0 ? errno : 0;
}

int ruleset_allow(const struct ruleset *rules, int fd, enum access access)
{
    const bool writes = access == ACCESS_WRITE;
    const uint64_t on_files = writes                  ? READ_FILE | WRITE_FILE | TRUNCATE
                              : access == ACCESS_READ ? READ_FILE
                                                      : 0,
                   on_directories = writes ? READ_DIRECTORY | REMOVE_DIRECTORY | REMOVE_FILE |
                                                 MAKE_DIRECTORY | MAKE_FILE | REFER
                                           : READ_DIRECTORY;
    int error = add_rule(rules, fd, on_files | on_directories);
    if (error == EINVAL) /* `fd` is not a directory */
        error = add_rule(rules, fd, on_files);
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

int open_anonymous_file(void)
{
    return open_unlinked();
}

int rename_exclusively(const char *from, const char *to)
{
    return rename_if_absent(from, to);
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

int open_location(const char *path)
{
    return open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
}

int look_up_directly(int directory, const char *path)
{
    (void)directory, (void)path;
    return ENOSYS;
}

bool ruleset_works_on(int fd)
{
    (void)fd;
    return false;
}

int ruleset_allow(const struct ruleset *rules, int fd, enum access access)
{
    (void)rules, (void)fd, (void)access;
    return ENOSYS;
}

int ruleset_enforce(const struct ruleset *rules)
{
    (void)rules;
    return ENOSYS;
}

#endif
