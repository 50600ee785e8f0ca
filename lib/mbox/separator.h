/* Tells the From line that starts a message from one in a body, which not every writer quotes. */
#ifndef MBOX_SEPARATOR_H
#define MBOX_SEPARATOR_H

#include "base/str.h"

/* Whether the line starts with "From " (after any ">"), ends in LF, and is no header field. */
bool mbox_is_from_line(str line);
/*
 * Whether the first line of `text` starts a new message. `text` must go on far enough to show the
 * header that follows, or to the end of the file.
 */
bool mbox_is_separator(str text, bool follows_empty_line);

#endif
