/* The folders that an action names: mbox files, Maildirs, MH folders and plain directories. */
#ifndef PROCMAIL_RUN_FOLDERS_H
#define PROCMAIL_RUN_FOLDERS_H

#include "procmail/run/state.h"

/*
 * rc_store stores in the named folders, and rc_print writes to standard output. Both set
 * LASTFOLDER, and return whether the first destination has taken the message.
 */
struct rc_answer rc_store(struct rc_run *run, const struct rc_word *names,
                          struct rc_action_flags flags);
struct rc_answer rc_print(struct rc_run *run, struct rc_action_flags flags);
/* Stores in the mailbox that DEFAULT or ORGMAIL names. */
struct rc_answer rc_store_in_variable(struct rc_run *run, const char *name);

/*
 * Whether the message may be dropped. After rc_refuse only a clone may drop it, since procmail
 * might have delivered it by the action that we refused.
 */
bool rc_may_drop(struct rc_run *run);

/*
 * For effects: changes the kind from mbox to directory if the path is a directory. Returns the
 * errno with which storing there is sure to fail, or 0.
 */
int rc_folder_examine(struct rc_run *run, struct rc_folder *folder);
/* Notes a failed store in LOGFILE, and returns a description for sieve-deliver's own log. */
str rc_folder_failure(const struct rc_run *run, const struct rc_folder *folder, int error);
/* The path without a final "/" or "/.", in the scratch arena. */
const char *rc_folder_path(const struct rc_run *run, const struct rc_folder *folder);

#endif
