/* The paths of the files that an rc file names. */
#ifndef PROCMAIL_RUN_PLACES_H
#define PROCMAIL_RUN_PLACES_H

#include "procmail/run/state.h"

/*
 * The full path, in the scratch arena. It is STR_NONE, after a report, if the message leads it
 * astray or the settings forbid it.
 */
struct rc_text rc_path(struct rc_run *run, struct rc_text name);
/* Without the "/" or "/." that tells a folder's kind. */
str rc_without_kind_suffix(str path);
/* Whether it is the Maildir of the settings, which is made on demand. No other directory is. */
bool rc_is_own_maildir(const struct rc_run *run, str path);
/* Whether the path, or its parent, is a directory or that Maildir. The path ends in NUL. */
bool rc_can_enter(const struct rc_run *run, str path);
bool rc_has_parent(const struct rc_run *run, str path);

#endif
