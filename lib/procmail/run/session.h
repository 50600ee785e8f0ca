/* Takes one message through the scripts before an rc file, the file, and the scripts after it. */
#ifndef PROCMAIL_RUN_SESSION_H
#define PROCMAIL_RUN_SESSION_H

#include "procmail/run/state.h"

struct rc_session rc_session_for(const struct rc_effects *effects, struct rc_invocation *invocation,
                                 struct rules *rules, struct arena *arena);
/*
 * Returns the exit status. If the session's plan then has an error, it is the plan that keeps the
 * message, and is still to be carried out.
 */
int rc_session_run(struct rc_session *session, struct message *message);

#endif
