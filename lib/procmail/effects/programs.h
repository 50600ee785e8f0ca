/* The effects that run the programs of an rc file. */
#ifndef PROCMAIL_EFFECTS_PROGRAMS_H
#define PROCMAIL_EFFECTS_PROGRAMS_H

#include "procmail/run/state.h"

/*
 * A program that is missing or not executable just fails, as in procmail. If it cannot be started
 * for another reason, such as a lack of resources, the whole run fails.
 */
struct rc_program_result run_program(struct rc_run *run, struct rc_command *command);
struct rc_program_result run_sendmail(struct rc_run *run, struct rc_command *command);

#endif
