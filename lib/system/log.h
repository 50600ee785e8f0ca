/* The delivery log, and problems reported to the user. A failing log is never an error. */
#ifndef SYSTEM_LOG_H
#define SYSTEM_LOG_H

#include "base/buf.h"

enum { LOGGED_FIELD_BYTES = 200 };

/* `path` may be null for no log. With `verbose`, problems also go to stderr. */
void log_configure(const char *path, bool verbose);
/* Opens the log now and keeps it open: for many lines, or before the sandbox closes the way. */
void log_hold(void);
/* Adds the start of a message's line. A null sender is empty, and an unknown one absent. */
void log_describe(struct buf *line, str sender, str message_id, str subject, uint64_t size);
/* Appends one line of already escaped pieces, after the time. Async-signal-safe. */
void log_pieces(const char *first, const char *second);
/* Shows escaped text on stderr, if verbose, and gives that of a failure to syslog. */
void log_alert(const char *text, bool is_failure);
/* Escapes its text, and shows it on stderr alone. */
void log_remark(const char *format, ...) PRINTF_LIKE(1);
/* Escapes its text, and both logs it and raises the alert. */
void log_problem(bool is_failure, const char *format, ...) PRINTF_LIKE(2);

#endif
