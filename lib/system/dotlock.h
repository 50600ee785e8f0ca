/* Lock files as Dovecot and mail readers use them. All of this is async-signal-safe. */
#ifndef SYSTEM_DOTLOCK_H
#define SYSTEM_DOTLOCK_H

#include "system/io.h"
#include "system/undo.h"

struct dotlock {
    char path[PATH_MAX];
    struct undo undo;
};

/*
 * Creates `guarded`.lock, waiting up to LIMIT_LOCK_SECONDS for another holder. A lock whose process
 * is gone, or which is older than `stale_seconds`, is removed. Returns 0 or an errno. `lock` is on
 * the undo list until dotlock_release, and must not move.
 */
int dotlock_take(struct dotlock *lock, const char *guarded, int stale_seconds);
/* Like dotlock_take, but `path` is the lock file, and the wait is LIMIT_DELIVERY_SECONDS. */
int dotlock_take_named(struct dotlock *lock, const char *path, int stale_seconds);
/* Removes the lock file. It is safe to call after a failed dotlock_take. */
void dotlock_release(struct dotlock *lock);

/*
 * Replaces a file atomically and durably, by way of `path`.new, so the caller must keep other
 * writers out. The mtime rises by at least a second, or Dovecot would not reread the file. Returns
 * 0 or an errno.
 */
int replace_locked_file(const char *path, str content);

#endif
