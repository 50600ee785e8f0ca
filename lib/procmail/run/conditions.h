/* The conditions of a recipe, and their score. */
#ifndef PROCMAIL_RUN_CONDITIONS_H
#define PROCMAIL_RUN_CONDITIONS_H

#include "procmail/run/state.h"

/* Sets $=, and MATCH where a pattern asks for it. */
bool rc_conditions_hold(struct rc_run *run, const struct condition *conditions, str flags);
/* The test after its prefixes, expanded. `*variable` is the value that it looks at, or STR_NONE. */
struct rc_text rc_condition_test(struct rc_run *run, str condition, struct rc_text *variable);

#endif
