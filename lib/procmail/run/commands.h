/* Turns the command lines of an rc file into words. Text from the message is never shell text. */
#ifndef PROCMAIL_RUN_COMMANDS_H
#define PROCMAIL_RUN_COMMANDS_H

#include "procmail/run/state.h"

/* That of a program which no recipe's flags describe: a condition, a backquote or the trap. */
extern const struct rc_action_flags rc_quiet_flags;

/* If not, mail is still forwarded, but sendmail gets no options or variables of the rc file's. */
static inline bool rc_may_run_programs(const struct rc_run *run)
{
    return run->session->settings->script_paths != PATHS_HOME;
}

/* Hands the line to $SHELL if it has one of $SHELLMETAS, or is the trap; else expands it. */
struct rc_command rc_command_of_line(struct rc_run *run, struct rc_text line, enum rc_role role,
                                     struct rc_action_flags flags);
struct rc_command rc_command_to_forward(struct rc_run *run, str addresses,
                                        struct rc_action_flags flags);
/* Whether the words or the line could hand the program this variable's value. */
bool rc_command_names(const struct rc_command *command, str name);
/* For effects. If not, the reason has been reported, or has failed the run. */
bool rc_command_is_allowed(struct rc_run *run, const struct rc_command *command);
/* The texts of the words, in `arena`. */
struct str_list rc_word_list(const struct rc_word *words, struct arena *arena);

/* Has the effects run it, and sets $?. */
struct rc_program_result rc_execute(struct rc_run *run, struct rc_command *command);
/* The same, for its output. */
struct rc_text rc_capture(struct rc_run *run, struct rc_command *command,
                          struct rc_program_result *exit);

#endif
