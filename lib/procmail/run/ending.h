/* What happens when the recipes are over: DEFAULT, the abstract, TRAP and the exit status. */
#ifndef PROCMAIL_RUN_ENDING_H
#define PROCMAIL_RUN_ENDING_H

#include "procmail/run/state.h"

/* Returns the exit status, unless the run has failed. */
int rc_end(struct rc_run *run);

#endif
