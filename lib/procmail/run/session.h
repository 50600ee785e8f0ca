/* Takes one message through the scripts before an rc file, the file, and the scripts after it. */
#ifndef PROCMAIL_RUN_SESSION_H
#define PROCMAIL_RUN_SESSION_H

#include "procmail/run/state.h"

struct rc_session rc_session_for(const struct rc_effects *effects, struct rc_invocation *invocation,
                                 struct rules *rules, struct arena *arena);
/*
 * Returns the exit status. If `session->plan.error` is set afterwards, the status means nothing:
 * the plan then keeps the message in the inbox, and the caller must still carry it out.
 */
int rc_session_run(struct rc_session *session, struct message *message);

#endif
