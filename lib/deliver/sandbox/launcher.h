/*
 * The launcher starts programs for a confined delivery, which cannot execute anything itself.
 *
 * It is forked just before the sandbox closes, and so before the message is read. It stays
 * unconfined, with its own copy of the settings and of the scripts' call sites. The delivery sends
 * it a spawn request (see services.h) over a socket, with the program's three standard streams. The
 * launcher builds the command line, forks the program as a child of the delivery, and replies with
 * a process ID and an errno. The delivery then feeds, times and waits for the program as for any
 * other child.
 *
 * What must stay true: a hostile message may have taken over the delivery, so the launcher trusts
 * no request. It starts only sendmail, the settings' converters and the programs of the checked
 * scripts. It never reads the message or the streams, and never runs the rescue.
 *
 * Functions that return int give 0 or an errno.
 */
#ifndef DELIVER_SANDBOX_LAUNCHER_H
#define DELIVER_SANDBOX_LAUNCHER_H

#include "deliver/services.h"

#include <sys/types.h>

/*
 * Forks the launcher. It will always start converters, sendmail only if `may_send`, and the
 * scripts' programs only if `programs` is not null.
 */
int launcher_start(const struct settings *settings, bool may_send,
                   const struct script_programs *programs);
/* Whether programs must be started through the launcher. This stays true after launcher_stop. */
bool launcher_is_running(void);
/*
 * Has the launcher start a program with these standard streams. The program becomes the caller's
 * child, in a process group of its own. A request that is not allowed gives EPERM.
 */
int launcher_spawn(struct str_list request, const int streams[3], pid_t *pid);
/* Ends the launcher, if there is one, and waits for it. */
void launcher_stop(void);

#endif
