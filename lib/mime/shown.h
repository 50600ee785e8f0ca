/*
 * Finds the characters that a reader sees as a plain space or not at all, such as no-break and
 * zero-width spaces, so that tests can match text as it looks. They are called "unshown" here.
 */
#ifndef MIME_SHOWN_H
#define MIME_SHOWN_H

#include "base/sink.h"

enum { NOT_SHOWN = 0 };
#define UNSHOWN_LEADS "\xc2\xcd\xe2\xef" /* the UTF-8 lead bytes of such characters */

/*
 * Returns what `code` looks like: a space, NOT_SHOWN, or itself. `previous` is the last character
 * that was shown.
 */
uint32_t shown_as(uint32_t code, uint32_t previous);
/* Whether the UTF-8 text has a character that may not be shown as itself. */
bool has_unshown(str text);

/* The stage that applies shown_as to a stream. It takes blocks of whole UTF-8 characters. */
struct shown_stage {
    struct stage stage;
    uint32_t previous;
};

struct sink *shown_stage_init(struct shown_stage *self, struct sink *next);
/* Adds `text` to `out` with shown_as applied to each character. */
void shown_add(struct buf *out, str text);
/*
 * Maps the offset `count` in the output of shown_add back to an offset in `text`. With
 * `takes_hidden`, the result lies after any invisible characters at that point.
 */
size_t shown_origin(str text, size_t count, bool takes_hidden);

#endif
