/* The conditions of a recipe, and their score. */
#ifndef PROCMAIL_RUN_CONDITIONS_H
#define PROCMAIL_RUN_CONDITIONS_H

#include "procmail/run/state.h"

/*
 * Whether the recipe matches, given what its flags A, a, E and e allow. Sets $=, and MATCH where a
 * pattern asks for it.
 */
struct rc_answer rc_conditions_hold(struct rc_run *run, const struct condition *conditions,
                                    str flags, struct rc_answer is_allowed);

#endif
