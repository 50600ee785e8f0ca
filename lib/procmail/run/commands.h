/* Runs the programs of an rc file. Text from the message never becomes shell text. */
#ifndef PROCMAIL_RUN_COMMANDS_H
#define PROCMAIL_RUN_COMMANDS_H

#include "deliver/child.h"
#include "procmail/run/expand.h"

struct rc_command {
    struct rc_word *words;
    str shown;           /* in logs */
    bool sees_mail_text; /* in its words, or in variables that it names */
    const struct snapshot *input;
    struct sink *output;        /* may be null */
    bool wants_file;            /* as its input, rather than a pipe */
    struct str_list recipients; /* if it forwards */
};

/* If not, mail is still forwarded, but sendmail gets no options or variables of the rc file's. */
static inline bool rc_may_run_programs(const struct rc_run *run)
{
    return run->session->settings->script_paths != PATHS_HOME;
}

/* Hands the line to $SHELL if it has one of $SHELLMETAS; else expands it. */
struct rc_command rc_command_of_line(struct rc_run *run, struct rc_text line);
struct rc_command rc_command_of_words(struct rc_run *run, struct rc_word *words);
struct rc_command rc_command_for_shell(struct rc_run *run, struct rc_text line);
/* Whether it is "formail -D". */
bool rc_checks_for_duplicate(const struct rc_command *command);
/* What a rehearsal shows. */
const struct program *rc_program(struct rc_run *run, const struct rc_command *command);
/* Sets $?. In a rehearsal it fails. If the fault is ours, so does the run: we do not guess. */
struct child_result rc_execute(struct rc_run *run, const struct rc_command *command);
/* The same, for the first 64 KiB of its output. */
struct rc_text rc_capture(struct rc_run *run, struct rc_command *command,
                          struct child_result *result);
struct rc_text rc_backquote(struct rc_run *run, struct rc_text line);

#endif
