/* Reads rc files, each once. */
#ifndef PROCMAIL_RUN_FILES_H
#define PROCMAIL_RUN_FILES_H

#include "procmail/run/state.h"

/* Never null. */
const struct rc_file *rc_file_load(struct rc_invocation *invocation, const char *path);
/* Makes it the next to run. A missing one is skipped; one that is unsafe or broken fails the run.
 */
bool rc_file_enter(struct rc_run *run, const struct rc_file *file, struct rc_frame *outer);

#endif
