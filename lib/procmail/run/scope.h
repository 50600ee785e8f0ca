/* What the expander gets from a run: its variables, its arguments and the output of programs. */
#ifndef PROCMAIL_RUN_SCOPE_H
#define PROCMAIL_RUN_SCOPE_H

#include "procmail/run/state.h"

struct rc_scope rc_run_scope(struct arena *scratch);

#endif
