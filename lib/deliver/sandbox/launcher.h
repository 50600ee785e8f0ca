/*
 * A process that stays outside the sandbox and never sees the message. It carries out the orders of
 * services.h, and nothing else. Functions that return int give 0 or an errno.
 */
#ifndef DELIVER_SANDBOX_LAUNCHER_H
#define DELIVER_SANDBOX_LAUNCHER_H

#include "deliver/services.h"

#include <sys/types.h>

/* The converters can always be started. `programs` is null if no program of a script may be. */
int launcher_start(const struct settings *settings, bool may_send,
                   const struct script_programs *programs);
bool launcher_is_running(void);
/* The program becomes the caller's child, in a group of its own, with these standard streams. */
int launcher_spawn(struct str_list request, const int streams[3], pid_t *pid);
void launcher_stop(void);

#endif
