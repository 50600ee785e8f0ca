/*
 * Writes LOGFILE in procmail's wording, so that mailstat and people's scripts can read it. A
 * failure to log is never an error. Without LOGFILE, the text goes to stderr.
 */
#ifndef PROCMAIL_RUN_LOGFILE_H
#define PROCMAIL_RUN_LOGFILE_H

#include "procmail/run/state.h"

/* A sink that appends to LOGFILE, for what programs print. */
struct rc_log_sink {
    struct sink sink;
    const struct rc_run *run;
};
struct sink *rc_log_sink_init(struct rc_log_sink *self, const struct rc_run *run);
/* Writes text. Tainted control characters, other than tab and newline, become blanks. */
void rc_log_text(const struct rc_run *run, struct rc_text text);
/*
 * Writes `procmail: WHAT "OBJECT"` to LOGFILE, and passes the complaint to the host, for
 * sieve-deliver's own log or a dry run's output. `object` may be STR_NONE.
 */
void rc_complain(const struct rc_run *run, const char *what, str object);
/* Like rc_complain, with the words `logged` for LOGFILE and `noted` for the host. */
void rc_warn(const struct rc_run *run, const char *logged, const char *noted, str object);
/* Complains that an action is refused because of tainted text, and records that for rc_may_drop. */
void rc_refuse(struct rc_run *run, const char *reason, str subject);
/*
 * Returns whether an expansion has passed its limit since the last call, and complains if so. The
 * line must then fail, as a line that passes LINEBUF does in procmail.
 */
bool rc_has_overflowed(struct rc_run *run);
/* Like rc_complain, but writes to LOGFILE only. */
void rc_log_line(const struct rc_run *run, const char *what, str object);
/* Like rc_log_line, but only if VERBOSE is on. */
void rc_log_verbose(const struct rc_run *run, const char *what, str object);
/* Writes procmail's log abstract: the From line, the subject, LASTFOLDER and the size. */
void rc_log_abstract(const struct rc_run *run);

#endif
