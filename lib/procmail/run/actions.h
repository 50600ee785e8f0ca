/* The action line of a recipe, blocks aside. */
#ifndef PROCMAIL_RUN_ACTIONS_H
#define PROCMAIL_RUN_ACTIONS_H

#include "procmail/run/state.h"

/* Takes the recipe's lock, acts, and sets `has_succeeded` and `is_delivered`. */
void rc_act(struct rc_run *run, str action, str flags, struct rc_text lock_name);
/* Stores in the mailbox that DEFAULT or ORGMAIL names. */
bool rc_store_in_variable(struct rc_run *run, const char *name);

#endif
