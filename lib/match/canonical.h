/*
 * Normalises text that Unicode calls canonically equivalent, such as an accented letter and the
 * same letter with a combining accent. The form is NFC, except that the few pairs which NFC leaves
 * apart are composed too.
 */
#ifndef MATCH_CANONICAL_H
#define MATCH_CANONICAL_H

#include "base/buf.h"

/* Appends the normalised text. Bytes that are not UTF-8 stay as they are. */
void canonical_add(struct buf *out, str text);
bool is_canonical(str text);
/* Maps the offset `count` in the normalised text back to an offset in `text`. */
size_t canonical_origin(str text, size_t count);

#endif
