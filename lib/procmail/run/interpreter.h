/* Runs rc files recipe by recipe. */
#ifndef PROCMAIL_RUN_INTERPRETER_H
#define PROCMAIL_RUN_INTERPRETER_H

#include "procmail/run/state.h"

#define SYSTEM_RC_FILE "/etc/procmailrc"

/* A run with its first variables, and no message yet. */
struct rc_run rc_start(struct rc_session *session);
/* The full path of one of the invocation's files. */
const char *rc_file_path(const struct rc_run *run, size_t number);
/* Returns the exit status, unless the session's plan has an error. */
int rc_interpret(struct rc_run *run);

#endif
