/* The delivery log, and problems reported to the user. A failing log is never an error. */
#ifndef SYSTEM_LOG_H
#define SYSTEM_LOG_H

#include "base/buf.h"

enum { LOGGED_FIELD_BYTES = 200 };

/* `path` is not copied, and may be null for no log. With `verbose`, problems also go to stderr. */
void log_configure(const char *path, bool verbose);
/*
 * Opens the log and keeps it open. Call it before writing many lines, or before the sandbox forbids
 * opening the file.
 */
void log_keep_open(void);
/*
 * Adds the fields that start a message's log line. `sender` is empty for the null sender, and
 * STR_NONE if it is unknown.
 */
void log_describe(struct buf *line, str sender, str message_id, str subject, uint64_t size);
/* Logs one line: the time, `first` and `second`, which must be escaped. Async-signal-safe. */
void log_pieces(const char *first, const char *second);
/* Writes already escaped text to stderr if verbose, and to syslog if `is_failure`. */
void log_alert(const char *text, bool is_failure);
/* Escapes the message, and writes it to stderr if verbose. It does not go to the log. */
void log_remark(const char *format, ...) PRINTF_LIKE(1);
/* Escapes the message, writes it to the log, and passes it to log_alert. */
void log_problem(bool is_failure, const char *format, ...) PRINTF_LIKE(2);

#endif
