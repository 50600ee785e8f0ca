#include "system/dotlock.h"

#include "base/limits.h"
#include "system/account.h"
#include "system/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

/* A lock file holds "PID:HOST". Only a process on this host can be checked. */
static bool holder_is_gone(int fd)
{
    char content[320];
    size_t len;
    uint64_t pid;
    if (read_at(fd, 0, content, sizeof content, &len) != 0)
        return false;
    str rest = {content, len};
    return str_cut_number(&rest, &pid) && pid > 0 && pid <= INT32_MAX && str_starts(rest, ":") &&
           str_equal(str_skip(rest, 1), str_from(host_name())) && kill((pid_t)pid, 0) != 0 &&
           errno == ESRCH;
}

/*
 * Two processes may find the same stale lock. The flock, and the check that the path still names
 * the opened file, keep the slower one from removing the faster one's new lock.
 */
static void break_if_stale(const char *path, int stale_seconds)
{
    struct stat opened, named;
    const int fd = open_file(path, O_RDONLY | O_NONBLOCK);
    if (fd >= 0 && fstat(fd, &opened) == 0 &&
        (time(NULL) - opened.st_mtime > stale_seconds || holder_is_gone(fd)) &&
        (flock(fd, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) && stat(path, &named) == 0 &&
        same_file(&opened, &named))
        (void)unlink(path); /* if this fails, the caller goes on waiting */
    close_quietly(fd);
}

static int inherit_mode_and_mtime(int fd, const struct stat *old)
{
    const struct timespec later[2] = {{.tv_nsec = UTIME_OMIT}, {.tv_sec = old->st_mtime + 1}};
    const int error = set_mode(fd, old->st_mode & 0666);
    return error || old->st_mtime < time(NULL) ? error : set_times(fd, later);
}

/*
 * `replaced` is the file that the new one will replace, or null for a lock file. A replacement
 * takes over the old file's mode, and is synced.
 */
static int write_new_file(const char *path, str content, const char *replaced)
{
    struct stat old;
    const int fd = open_file(path, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW);
    if (fd < 0)
        return errno;
    int error = write_all(fd, content);
    if (!error && replaced && stat(replaced, &old) == 0)
        error = inherit_mode_and_mtime(fd, &old);
    if (!error)
        error = share_like_parent(path);
    if (!error && replaced)
        error = sync_file(fd);
    const int close_error = close_checked(fd);
    return error ? error : close_error;
}

static int wait_for_lock(const char *draft, const char *path, int stale_seconds, unsigned seconds)
{
    struct deadline deadline = deadline_in(seconds);
    for (int error; (error = link_exclusively(draft, path)) != 0;) {
        if (error != EEXIST)
            return error;
        break_if_stale(path, stale_seconds);
        if (!deadline_pause(&deadline))
            return ETIMEDOUT;
    }
    return 0;
}

/*
 * The lock is written under a temporary name and then linked into place. So it never exists without
 * its holder's PID, and a lock left by a killed process is recognised at once.
 */
static int take(struct dotlock *lock, const char *name, const char *suffix, int stale_seconds,
                unsigned seconds)
{
    char pid[DECIMAL_BYTES], host[HOST_LABEL_BYTES], draft[PATH_MAX], holder[PATH_MAX];
    decimal(pid, (uint64_t)getpid(), 1);
    lock->undo = (struct undo){.kind = UNDO_SCRATCH, .path = lock->path};
    if (!PATH_OF(lock->path, name, suffix) || !PATH_OF(holder, pid, ":", host_name()) ||
        !PATH_OF(draft, lock->path, ".", host_label(host), ".", pid))
        return ENAMETOOLONG;
    struct undo removal = {.kind = UNDO_SCRATCH, .path = draft};
    undo_push(&removal);
    int error = write_new_file(draft, str_from(holder), NULL);
    if (!error)
        error = wait_for_lock(draft, lock->path, stale_seconds, seconds);
    if (!error)
        undo_push(&lock->undo);
    undo_now(&removal);
    return error;
}

int dotlock_take(struct dotlock *lock, const char *guarded, int stale_seconds)
{
    return take(lock, guarded, ".lock", stale_seconds, LIMIT_LOCK_SECONDS);
}

int dotlock_take_named(struct dotlock *lock, const char *path, int stale_seconds)
{
    return take(lock, path, "", stale_seconds, LIMIT_DELIVERY_SECONDS);
}

void dotlock_release(struct dotlock *lock)
{
    undo_now(&lock->undo);
}

int replace_locked_file(const char *path, str content)
{
    char draft[PATH_MAX];
    if (!PATH_OF(draft, path, ".new"))
        return ENAMETOOLONG;
    struct undo removal = {.kind = UNDO_SCRATCH, .path = draft};
    undo_push(&removal);
    int error = write_new_file(draft, content, path);
    if (!error && rename(draft, path) != 0)
        error = errno;
    undo_now(&removal);
    return error ? error : sync_parent(path);
}
