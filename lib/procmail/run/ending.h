/* What follows the last recipe: delivery to DEFAULT, the log abstract, TRAP and the exit status. */
#ifndef PROCMAIL_RUN_ENDING_H
#define PROCMAIL_RUN_ENDING_H

#include "procmail/run/state.h"

/* Ends a run or a clone. Returns the exit status, which means nothing if the run has failed. */
int rc_end(struct rc_run *run);

#endif
