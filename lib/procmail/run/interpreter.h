/*
 * The rc interpreter. It runs rc files item by item, as procmail does, from a stack of frames with
 * one frame for each open block or file. Whatever acts on the outside goes through the session's
 * effects (effects.h). A block with flag c, for which procmail forks, runs in this process as a
 * clone: a copy of the struct rc_run that runs to its end before the original goes on.
 *
 * In a real delivery every value is known. A rehearsal runs no programs, so there a value may be a
 * guess, whose `unknown` member names what it depends on. If it is unknown whether a recipe
 * matches, its action runs as a branch, on a copy of the run. The run then goes on as the guess
 * says, but whatever the branch changed is unknown from there on. An effect learns from
 * rc_current_uncertainty that its line may not be reached. A run without a message is the extreme
 * case: every condition is unknown, so the recipes are all visited.
 *
 * What must stay true: a value without `unknown` is the same on every path that a real delivery
 * could have taken to the current line. Where that cannot be kept up, the interpreter calls the
 * `lose_track` effect.
 */
#ifndef PROCMAIL_RUN_INTERPRETER_H
#define PROCMAIL_RUN_INTERPRETER_H

#include "procmail/run/variables.h"

#define SYSTEM_RC_FILE "/etc/procmailrc"

/*
 * Starts a run, and sets its default variables in `layer`, which must last until rc_free. With a
 * null message, the run stands for the delivery of any message.
 */
void rc_start(struct rc_run *run, struct rc_session *session, struct rc_variables *layer,
              struct message *message);
void rc_free(struct rc_run *run);
/* Runs the invocation's rc files until a recipe delivers or none is left. Call rc_end next. */
void rc_run_files(struct rc_run *run);

#endif
