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
void procmail_line_read(struct procmail_line *line, int argc, char **argv);
/*
 * Returns in one process for each recipient, one after another, each with the message as its
 * input. The first process ends here, with the last status that is not 0.
 */
const char *procmail_line_fork(const struct procmail_line *line);
/*
 * The account that root must become for `-m /etc/procmailrcs/FILE`: the file's owner. It is null
 * for other command lines, and after a fault. The file is read first, since only root may be able
 * to.
 */
const char *procmail_line_owner(struct procmail_line *line);

#endif
