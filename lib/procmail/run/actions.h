/* Carries out the action line of a recipe. Blocks are left to interpreter.c. */
#ifndef PROCMAIL_RUN_ACTIONS_H
#define PROCMAIL_RUN_ACTIONS_H

#include "procmail/run/state.h"

struct rc_action_flags rc_action_flags_of(struct recipe_head head);
/* Takes the recipe's lock, acts, and sets `has_succeeded` and `is_delivered`. */
void rc_act(struct rc_run *run, str action, struct recipe_head head, struct rc_text lock_name);

#endif
