/*
 * One spelling for text that Unicode calls canonically equal, such as a letter with its accent and
 * the two apart. It is NFC, except that the few pairs which NFC leaves apart are composed too.
 */
#ifndef MATCH_CANONICAL_H
#define MATCH_CANONICAL_H

#include "base/buf.h"

/* Bytes that are not UTF-8 stay as they are. */
void canonical_add(struct buf *out, str text);
bool is_canonical(str text);
/* Where in the text the first `count` bytes of its canonical spelling end. */
size_t canonical_origin(str text, size_t count);

#endif
