/* The delivery log, and problems reported to the user. A failing log is never an error. */
#ifndef BASE_LOG_H
#define BASE_LOG_H

#include "base/buf.h"

/* `path` may be null for no log. With `verbose`, problems also go to stderr. */
void log_configure(const char *path, bool verbose);
/* Opens the log now and keeps it open, for a process that will not be allowed to later. */
void log_hold(void);
/* Appends one line of already escaped pieces, after the time. Async-signal-safe. */
void log_pieces(const char *first, const char *second);
/* Shows escaped text on stderr, if verbose, and gives that of a failure to syslog. */
void log_alert(const char *text, bool is_failure);
/* Escapes its text, and both logs it and raises the alert. */
void log_problem(bool is_failure, const char *format, ...) PRINTF_LIKE(2);

#endif
