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
 * Creates `guarded`.lock, waiting for its holder. A lock is broken if its process is gone or
 * it is older than `stale_seconds`. Returns 0 or an errno.
 */
int dotlock_take(struct dotlock *lock, const char *guarded, int stale_seconds);
/* The same for a lock of any name, for which it waits as long as a delivery may take. */
int dotlock_take_named(struct dotlock *lock, const char *path, int stale_seconds);
/* Harmless after a failed dotlock_take. */
void dotlock_release(struct dotlock *lock);

/* Replaces a file in one step. Its time rises by a whole second, or Dovecot would not reread it. */
int replace_locked_file(const char *path, str content);

#endif
