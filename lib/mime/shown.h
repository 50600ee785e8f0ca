/* Characters that a reader sees as a plain space, or not at all. */
#ifndef MIME_SHOWN_H
#define MIME_SHOWN_H

#include "base/sink.h"

enum { NOT_SHOWN = 0 };
#define UNSHOWN_LEADS "\xc2\xcd\xe2\xef" /* the first bytes of such characters */

/* A space, NOT_SHOWN, or the character itself. `previous` is the last one that was shown. */
uint32_t shown_as(uint32_t code, uint32_t previous);
/* Whether the UTF-8 text has a character that may not be shown as itself. */
bool has_unshown(str text);

/* Takes blocks of whole UTF-8 characters. */
struct shown_stage {
    struct stage stage;
    uint32_t previous;
};

struct sink *shown_stage_init(struct shown_stage *self, struct sink *next);
void shown_add(struct buf *out, str text);
/*
 * Where in the text the first `count` shown bytes end. With `takes_hidden`, that is after the
 * characters that follow them and are not shown.
 */
size_t shown_origin(str text, size_t count, bool takes_hidden);

#endif
