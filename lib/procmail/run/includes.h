/* Pushes rc files on a run's stack of frames. */
#ifndef PROCMAIL_RUN_INCLUDES_H
#define PROCMAIL_RUN_INCLUDES_H

#include "procmail/run/state.h"

/*
 * Makes the file the next to run, after which `outer` continues. Returns false if the file cannot
 * be used. As in procmail, one that cannot be opened is skipped. Other faults fail the run, such as
 * unsafe permissions or a temporary error.
 */
bool rc_file_include(struct rc_run *run, const struct rc_file *file, struct rc_frame *outer);
/* Like rc_file_include, for a top-level file. If that exists but is unreadable, the run fails. */
bool rc_file_start(struct rc_run *run, const struct rc_file *file);
/* These act on an assignment to INCLUDERC and to SWITCHRC. */
void rc_include(struct rc_run *run, struct rc_text name);
void rc_switch(struct rc_run *run, struct rc_text name);

#endif
