/* Turns the command lines of an rc file into words. Text from the message is never shell text. */
#ifndef PROCMAIL_RUN_COMMANDS_H
#define PROCMAIL_RUN_COMMANDS_H

#include "procmail/run/state.h"

/* The flags for a program that is no recipe's action: a condition, a backquote or TRAP. */
extern const struct rc_action_flags rc_quiet_flags;

/*
 * Whether the settings let an rc file run programs. If not, mail is still forwarded, but sendmail
 * gets none of the rc file's options or variables.
 */
static inline bool rc_may_run_programs(const struct rc_run *run)
{
    return run->session->settings->script_paths != PATHS_HOME;
}

/*
 * Builds a command from a line, in the scratch arena. The line goes to $SHELL if it has one of
 * $SHELLMETAS or is TRAP; otherwise it is expanded into words here.
 */
struct rc_command rc_command_of_line(struct rc_run *run, struct rc_text line, enum rc_role role,
                                     struct rc_action_flags flags);
struct rc_command rc_command_to_forward(struct rc_run *run, str addresses,
                                        struct rc_action_flags flags);
/* Whether a word of the command has $NAME or ${NAME, which a shell would expand. */
bool rc_command_names(const struct rc_command *command, str name);
/*
 * Effects must call this before they run a command. It returns false if the settings forbid
 * programs, or if tainted text would choose the program or an option of sendmail. It has then
 * logged a refusal or failed the run.
 */
bool rc_command_is_allowed(struct rc_run *run, const struct rc_command *command);
/* The texts of the words, in `arena`. */
struct str_list rc_word_list(const struct rc_word *words, struct arena *arena);

/* Passes the command to the session's effects, and sets $?. */
struct rc_program_result rc_execute(struct rc_run *run, struct rc_command *command);
/* Like rc_execute, but returns the command's output, in the scratch arena. */
struct rc_text rc_capture(struct rc_run *run, struct rc_command *command,
                          struct rc_program_result *exit);

#endif
