/* Finds what rc files may use for any message, and reads those that they include. */
#ifndef PROCMAIL_RUN_FORESIGHT_H
#define PROCMAIL_RUN_FORESIGHT_H

#include "procmail/run/state.h"

/* `run` is a rehearsal that has not begun. In any doubt, everything is needed. */
void rc_foresee(struct rc_run run, struct needs *needs);

#endif
