/* The variables that a run starts with, and those that make procmail do something. */
#ifndef PROCMAIL_RUN_ASSIGNMENTS_H
#define PROCMAIL_RUN_ASSIGNMENTS_H

#include "procmail/run/state.h"

/* Sets the defaults, and then what the command line assigns. */
void rc_set_defaults(struct rc_run *run);
/* Sets PATH to the user's default, which starts with ~/bin. */
void rc_set_user_path(struct rc_run *run);
/* Sets a variable, and acts on a special one such as MAILDIR. A value of STR_NONE unsets. */
void rc_assign(struct rc_run *run, str name, struct rc_text value);
void rc_run_assignment(struct rc_run *run, const struct item *item);

#endif
