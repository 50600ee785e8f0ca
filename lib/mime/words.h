/* Header text as a reader sees it: unfolded, with RFC 2047 encoded words decoded, in UTF-8. */
#ifndef MIME_WORDS_H
#define MIME_WORDS_H

#include "base/buf.h"

/* How to read what stands outside encoded words. */
struct raw_text {
    str charset;                /* for text that is not UTF-8; may be absent */
    bool shows_folds_as_spaces; /* a fold that holds a tab becomes one space */
};

/* Adds the unfolded and decoded text to `out`. */
void words_decode(struct buf *out, str text, struct raw_text raw);
/* Whether words_decode would give the text back unchanged. */
bool words_are_plain(str text);

#endif
