/* Text files that people write: scripts, settings, lists and rc files. */
#ifndef SYSTEM_TEXTFILE_H
#define SYSTEM_TEXTFILE_H

#include "base/buf.h"

/*
 * Reads a script or an rc file, and returns a fault or null. With `checks_permissions`, a file is
 * refused if it is world-writable, or belongs to neither root nor the current user.
 */
const char *textfile_read_rules(const char *path, bool checks_permissions, struct buf *file,
                                bool *is_missing);
/*
 * Converts the file in place from UTF-16 and from CR line ends, if it has them. Returns its text
 * without a byte order mark. The text points into `file`, and ends in NUL.
 */
str textfile_decode(struct buf *file);

#endif
