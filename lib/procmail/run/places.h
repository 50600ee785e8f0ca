/* The files that an rc file names: their paths, and lock files. */
#ifndef PROCMAIL_RUN_PLACES_H
#define PROCMAIL_RUN_PLACES_H

#include "base/dotlock.h"
#include "procmail/run/state.h"

enum { RC_STALE_SECONDS = 1024 };

struct rc_lock {
    struct rc_lock *next;
    struct dotlock file;
    bool is_held;
};

/* The full path. Null, after a report, if the message leads it astray or the settings forbid it. */
const char *rc_path(struct rc_run *run, struct rc_text name);
/* Whether it is a directory. The Maildir of the settings is made on demand; no other is. */
bool rc_can_enter(const struct rc_run *run, const char *path);
bool rc_has_parent(const struct rc_run *run, const char *path);

/* Waits for the lock. As in procmail, the run goes on without one that cannot be made: null. */
struct rc_lock *rc_lock(struct rc_run *run, struct rc_text name);
/* `lock` may be null. */
void rc_unlock(struct rc_run *run, struct rc_lock *lock);
bool rc_holds_lock(const struct rc_run *run, const char *path);

#endif
