/* Makes a file the next to run. */
#ifndef PROCMAIL_RUN_INCLUDES_H
#define PROCMAIL_RUN_INCLUDES_H

#include "procmail/run/state.h"

/*
 * Puts it before what is left of `outer`. As in procmail, a file that cannot be opened is skipped.
 * One that others could have written, or that breaks off, fails the run.
 */
bool rc_file_include(struct rc_run *run, const struct rc_file *file, struct rc_frame *outer);
/* The same for the user's own file, whose owner is told if it is there and cannot be opened. */
bool rc_file_start(struct rc_run *run, const struct rc_file *file);
/* INCLUDERC and SWITCHRC. */
void rc_include(struct rc_run *run, struct rc_text name);
void rc_switch(struct rc_run *run, struct rc_text name);

#endif
