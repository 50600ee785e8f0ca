/* LOGFILE, in procmail's words, so that mailstat and people's scripts can read it. */
#ifndef PROCMAIL_RUN_LOGFILE_H
#define PROCMAIL_RUN_LOGFILE_H

#include "procmail/run/state.h"

/* A failing log is never an error. Without LOGFILE, the text goes to stderr. */

struct rc_log_sink {
    struct sink sink;
    const struct rc_run *run;
};
struct sink *rc_log_sink_init(struct rc_log_sink *self, const struct rc_run *run);
/* Writes text, less the control characters that the message has put there. */
void rc_log_text(const struct rc_run *run, struct rc_text text);
/* Writes `procmail: WHAT "OBJECT"`. A complaint also reaches our own log, or a dry run's user. */
void rc_complain(const struct rc_run *run, const char *what, str object);
/* The same, where the second has words of its own. */
void rc_warn(const struct rc_run *run, const char *logged, const char *noted, str object);
/* Complains that text from the message would lead an action astray, and notes the refusal. */
void rc_refuse(struct rc_run *run, const char *reason, str subject);
/*
 * Reports an expansion that has passed its limit since the last call. The line must then fail, as
 * one does in procmail that passes LINEBUF.
 */
bool rc_has_overflowed(struct rc_run *run);
/* Writes such a line to LOGFILE alone. */
void rc_log_line(const struct rc_run *run, const char *what, str object);
/* The same under VERBOSE. */
void rc_log_verbose(const struct rc_run *run, const char *what, str object);
/* The From line, the subject, LASTFOLDER and the size. */
void rc_log_abstract(const struct rc_run *run);

#endif
