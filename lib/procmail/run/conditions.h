/* The conditions of a recipe, and their score. */
#ifndef PROCMAIL_RUN_CONDITIONS_H
#define PROCMAIL_RUN_CONDITIONS_H

#include "procmail/run/state.h"

/*
 * Returns whether the recipe matches. `is_allowed` says whether its flags A, a, E and e let it run.
 * Sets $=, and MATCH if a pattern has "\/".
 */
struct rc_answer rc_conditions_hold(struct rc_run *run, const struct condition *conditions,
                                    str flags, struct rc_answer is_allowed);

#endif
