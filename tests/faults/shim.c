/*
 * Preloaded into the release binary to make one call fail. FAULT reads "NUMBER ACTION", where the
 * number counts calls from 1, and the action is an errno, "short", "kill", "crash", "term" or
 * "memory" (which counts allocations instead). The call's name goes to the file FAULT_REPORT.
 * With FAULT_IN_FORK, the calls of the first forked process count instead.
 * IMITATE names a file system of imitation.c, and may be given with or without FAULT.
 */
#undef _FORTIFY_SOURCE
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS
#include "shim.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Every argument fits a register, so one shape serves all calls. */
typedef long any_call(long, long, long, long, long, long);

static long countdown, countdown_in_fork, report;
static const char *action = "";

long pass_on(const char *name, const long arguments[6])
{
    any_call *real;
    const long saved = countdown;
    countdown = 0; /* dlsym may allocate */
    *(void **)&real = dlsym(RTLD_NEXT, name);
    countdown = saved;
    return real(arguments[0], arguments[1], arguments[2], arguments[3], arguments[4], arguments[5]);
}

static void hand_over(void)
{
    countdown = countdown_in_fork;
}

/* The report is opened now, since the sandbox would refuse it. */
__attribute__((constructor)) static void set_up(void)
{
    const char *fault = getenv("FAULT"), *file_system = getenv("IMITATE");
    char *rest = NULL;
    unsetenv("LD_PRELOAD");
    if (file_system)
        imitation_choose(file_system);
    if (file_system && !fault)
        return;
    report = pass_on("open64",
                     (long[6]){(long)getenv("FAULT_REPORT"), O_WRONLY | O_CREAT | O_CLOEXEC, 0644});
    if (!fault || pthread_atfork(NULL, NULL, hand_over) != 0)
        abort();
    *(getenv("FAULT_IN_FORK") ? &countdown_in_fork : &countdown) = strtol(fault, &rest, 10);
    action = rest + 1;
}

static bool is_action(const char *name)
{
    return strcmp(action, name) == 0;
}

/* Whether this is the call to fail. Signals are raised here. */
static bool strikes(const char *name, bool allocates)
{
    if (allocates != is_action("memory") || --countdown != 0)
        return false;
    pass_on("write", (long[6]){report, (long)name, (long)strlen(name)});
    if (is_action("kill") || is_action("crash") || is_action("term"))
        (void)raise(is_action("kill") ? SIGKILL : is_action("crash") ? SIGSEGV : SIGTERM);
    errno = allocates ? ENOMEM : (int)strtol(action, NULL, 10);
    return true;
}

static long intercept(const char *name, long failure, bool transfers, long arguments[6])
{
    if (is_action("short")) {
        if (transfers && arguments[2] > 1 && strikes(name, false))
            arguments[2] /= 2;
    } else if (strikes(name, false)) {
        const int error = errno;
        if (strcmp(name, "close") == 0) /* Linux closes the descriptor whatever it reports */
            pass_on(name, arguments);
        errno = error;
        return strcmp(name, "posix_spawn") == 0 ? error : failure;
    }
    return imitation_call(name, failure, arguments);
}

#define INTERCEPT(name, failure, transfers)                                                        \
    any_call shim_##name __asm__(#name);                                                           \
    long shim_##name(long a, long b, long c, long d, long e, long f)                               \
    {                                                                                              \
        return intercept(#name, failure, transfers, (long[]){a, b, c, d, e, f});                   \
    }
#define CALL(name) INTERCEPT(name, -1, false)
#define TRANSFER(name) INTERCEPT(name, -1, true)

/* clang-format off */
TRANSFER(read) TRANSFER(__read_chk) TRANSFER(pread64) TRANSFER(__pread64_chk) TRANSFER(write)
TRANSFER(pwrite64) CALL(writev) CALL(open64) CALL(__open64_2) CALL(close) CALL(fsync) CALL(lseek64) CALL(fcntl64)
CALL(flock) CALL(ftruncate64) CALL(link) CALL(unlink) CALL(rename) CALL(renameat2) CALL(mkdir)
CALL(stat64) CALL(fstat64) CALL(fstatat64) CALL(access) CALL(chmod) CALL(futimens) CALL(fchmod)
CALL(fchown) CALL(syncfs) CALL(statfs64) CALL(fstatfs64)
CALL(pipe2) CALL(posix_spawn) CALL(waitpid) CALL(poll) CALL(__poll_chk) CALL(memfd_create)
CALL(syscall) CALL(prctl) CALL(readlink) CALL(lstat64) CALL(socketpair) CALL(fork) CALL(sendmsg)
CALL(recv) CALL(recvmsg) CALL(shutdown) CALL(setpgid) CALL(chdir) CALL(dup2) CALL(execve)
INTERCEPT(opendir, 0, false) INTERCEPT(readdir64, 0, false)
    /* clang-format on */

    void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_realloc(void *memory, size_t size) __asm__("__libc_realloc");

void *malloc(size_t size)
{
    return strikes("malloc", true) ? NULL : real_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
    return strikes("calloc", true) ? NULL : real_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    return strikes("realloc", true) ? NULL : real_realloc(ptr, size);
}
