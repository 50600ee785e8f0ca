/* The paths of the files that an rc file names. */
#ifndef PROCMAIL_RUN_PLACES_H
#define PROCMAIL_RUN_PLACES_H

#include "procmail/run/state.h"

/*
 * Returns the full path of a name, in the scratch arena. Returns STR_NONE after rc_refuse if
 * tainted text makes the path unsafe, and after rc_fail if the settings forbid it. An unknown path
 * is returned unchecked.
 */
struct rc_text rc_path(struct rc_run *run, struct rc_text name);
/* Returns the path without the final "/" or "/." that tells a folder's kind. */
str rc_without_kind_suffix(str path);
/* Whether the path is the Maildir of the settings, the only parent directory made on demand. */
bool rc_is_own_maildir(const struct rc_run *run, str path);
/*
 * Whether the path (rc_can_enter) or its parent (rc_has_parent) is a directory or the Maildir of
 * the settings. The path must end in NUL.
 */
bool rc_can_enter(const struct rc_run *run, str path);
bool rc_has_parent(const struct rc_run *run, str path);

#endif
