/*
 * Runs rc files recipe by recipe, as procmail does, and asks the session's effects for all else.
 *
 * Where it is unknown whether a recipe matches, its action runs as a branch, and the run then goes
 * on as the guess says. Whatever the branch changed is unknown from there on, and each effect in it
 * is told of the doubt. A run without a message is the extreme case: every condition is unknown, so
 * every recipe is visited once. What must stay true is that a value without `unknown` is the same
 * on every way that a real delivery could have taken to the current line.
 */
#ifndef PROCMAIL_RUN_INTERPRETER_H
#define PROCMAIL_RUN_INTERPRETER_H

#include "procmail/run/variables.h"

#define SYSTEM_RC_FILE "/etc/procmailrc"

/* Starts a run with its first variables, in `layer`. The message may be null. */
void rc_start(struct rc_run *run, struct rc_session *session, struct rc_variables *layer,
              struct message *message);
void rc_free(struct rc_run *run);
/* Runs the files until one delivers. rc_end does the rest. */
void rc_run_files(struct rc_run *run);

#endif
