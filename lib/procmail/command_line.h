/* The command line of procmail(1), for when we are called by that name. */
#ifndef PROCMAIL_COMMAND_LINE_H
#define PROCMAIL_COMMAND_LINE_H

#include "procmail/invocation.h"

struct procmail_line {
    struct rc_invocation invocation;
    const char *sender;         /* -f */
    struct str_list recipients; /* -d */
    bool wants_version, wants_help;
    const char *fault;
};

bool is_called_procmail(const char *program);
/* Fills in `line`, which must be zeroed and keeps pointers into `argv`. Errors set its `fault`. */
void procmail_line_read(struct procmail_line *line, int argc, char **argv);
/*
 * Returns the -d recipient that this process must deliver to, or null if there is none. With
 * several recipients it forks a child for each in turn, with the message as its input, and returns
 * only in the children. The parent exits with STATUS_DEFERRED if any child deferred or crashed, and
 * otherwise with the last status that is not 0.
 */
const char *procmail_line_fork(const struct procmail_line *line);
/*
 * Returns the account that root must become for `-m /etc/procmailrcs/FILE`, which is the file's
 * owner. Returns null for other command lines, and if no owner is found. The rc file is loaded
 * here, since only root may be able to read it.
 */
const char *procmail_line_owner(struct procmail_line *line);

#endif
