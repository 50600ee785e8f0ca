/*
 * Returns the callbacks that give the expander a run's variables, its arguments and the output of
 * its programs. The result must be stored as the `scope` of a struct rc_run.
 */
#ifndef PROCMAIL_RUN_SCOPE_H
#define PROCMAIL_RUN_SCOPE_H

#include "procmail/run/state.h"

struct rc_scope rc_run_scope(struct arena *scratch);

#endif
