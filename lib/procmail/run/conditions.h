/* The conditions of a recipe, and their score. */
#ifndef PROCMAIL_RUN_CONDITIONS_H
#define PROCMAIL_RUN_CONDITIONS_H

#include "procmail/run/state.h"

/* Sets $=, and MATCH where a pattern asks for it. */
bool rc_conditions_hold(struct rc_run *run, const struct condition *conditions, str flags);

#endif
