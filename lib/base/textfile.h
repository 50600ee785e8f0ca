/* Text files that people write: scripts, settings, lists and rc files. */
#ifndef BASE_TEXTFILE_H
#define BASE_TEXTFILE_H

#include "base/buf.h"

/* Drops a byte-order mark, and converts UTF-16 to UTF-8. Returns the text, inside `file`. */
str textfile_decode(struct buf *file);

#endif
