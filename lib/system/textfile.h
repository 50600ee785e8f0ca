/* Text files that people write: scripts, settings, lists and rc files. */
#ifndef SYSTEM_TEXTFILE_H
#define SYSTEM_TEXTFILE_H

#include "base/buf.h"

/*
 * Reads a script or an rc file, and returns why it cannot be used, or null. With `guarded`,
 * a file that another user could have written is refused.
 */
const char *textfile_read_rules(const char *path, bool checks_permissions, struct buf *file,
                                bool *is_missing);
/* Undoes a byte-order mark, UTF-16 and CR line ends. The text is in `file`, and ends in NUL. */
str textfile_decode(struct buf *file);

#endif
