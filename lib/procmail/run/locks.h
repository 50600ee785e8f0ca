/* The lock files of recipes, and LOCKFILE. */
#ifndef PROCMAIL_RUN_LOCKS_H
#define PROCMAIL_RUN_LOCKS_H

#include "procmail/run/logfile.h"
#include "system/dotlock.h"

struct rc_lock {
    struct rc_lock *next;
    struct dotlock file;
    bool is_held;
};

/* Waits for the lock. Returns null if the name is empty, or if the effects did not take it. */
static inline struct rc_lock *rc_lock(struct rc_run *run, struct rc_text name)
{
    return (name.text.len || name.unknown) && rc_effects(run)->lock
               ? rc_effects(run)->lock(run, name)
               : NULL;
}

/* Releases the lock, unless it is null or is not held. */
static inline void rc_unlock(const struct rc_run *run, struct rc_lock *lock)
{
    if (lock && lock->is_held) {
        rc_log_verbose(run, "Unlocking", str_from(lock->file.path));
        dotlock_release(&lock->file);
        lock->is_held = false;
    }
}

#endif
