/* Tells the From line that starts a message from one in a body, which not every writer quotes. */
#ifndef MBOX_SEPARATOR_H
#define MBOX_SEPARATOR_H

#include "base/str.h"

/* Whether it is a whole line that starts with "From ", quoted or not, and is no field. */
bool mbox_is_from_line(str line);
/* `text` starts with the line, and goes on for a header's worth or to the end of the file. */
bool mbox_is_separator(str text, bool follows_empty_line);

#endif
