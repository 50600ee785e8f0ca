/* What happens when the recipes are over: DEFAULT, the abstract, TRAP and the exit status. */
#ifndef PROCMAIL_RUN_ENDING_H
#define PROCMAIL_RUN_ENDING_H

#include "procmail/run/state.h"

/* Carries out what Sieve scripts have decided, or adds it to a rehearsal's plan. */
int rc_carry_out(struct rc_run *run, const struct plan *plan);
/* Returns the exit status. */
int rc_end(struct rc_run *run);

#endif
