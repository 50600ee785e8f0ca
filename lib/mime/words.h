/* Header text as a reader sees it: unfolded, with RFC 2047 encoded words decoded, in UTF-8. */
#ifndef MIME_WORDS_H
#define MIME_WORDS_H

#include "base/buf.h"

void words_decode(struct buf *out, str text);
/* Whether words_decode would give the text back unchanged. */
bool words_are_plain(str text);

#endif
