/* The effects that run the programs of an rc file. */
#ifndef PROCMAIL_EFFECTS_PROGRAMS_H
#define PROCMAIL_EFFECTS_PROGRAMS_H

#include "procmail/run/state.h"

/* If a program cannot be run by a fault of ours, the run fails too: it does not guess. */
struct rc_program_result run_program(struct rc_run *run, struct rc_command *command);
struct rc_program_result run_sendmail(struct rc_run *run, struct rc_command *command);

#endif
