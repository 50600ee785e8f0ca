/* The folders that an action names: mbox files, Maildirs, MH folders and plain directories. */
#ifndef PROCMAIL_RUN_FOLDERS_H
#define PROCMAIL_RUN_FOLDERS_H

#include "procmail/run/state.h"

/* These set LASTFOLDER, and return whether the first folder has the message for good. */
struct rc_answer rc_store(struct rc_run *run, const struct rc_word *names,
                          struct rc_action_flags flags);
struct rc_answer rc_print(struct rc_run *run, struct rc_action_flags flags);
/* Stores in the mailbox that DEFAULT or ORGMAIL names. */
struct rc_answer rc_store_in_variable(struct rc_run *run, const char *name);

/* False after a refusal, since procmail would have kept the message there. */
bool rc_may_drop(struct rc_run *run);

/*
 * For effects: finds out whether a name without an ending is a directory's, and returns the errno
 * that storing there would plainly give, or 0.
 */
int rc_folder_examine(struct rc_run *run, struct rc_folder *folder);
/* Logs that storing has failed, and returns the words for our own log. */
str rc_folder_failure(const struct rc_run *run, const struct rc_folder *folder, int error);
/* The path without a final "/" or "/.", in the scratch arena. */
const char *rc_folder_path(const struct rc_run *run, const struct rc_folder *folder);

#endif
