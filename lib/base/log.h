/* The delivery log, and problems reported to the user. A failing log is never an error. */
#ifndef BASE_LOG_H
#define BASE_LOG_H

#include "base/buf.h"

/* `path` may be null for no log. With `verbose`, problems also go to stderr. */
void log_configure(const char *path, bool verbose);
/* Appends one line of already escaped pieces, after the time. Async-signal-safe. */
void log_pieces(const char *first, const char *second);
/* These escape their text. A note goes to the log; a failure also to syslog. */
void log_note(const char *format, ...) PRINTF_LIKE(1);
void log_failure(const char *format, ...) PRINTF_LIKE(1);

#endif
