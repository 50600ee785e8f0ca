/*
 * The stage that joins the lines of format=flowed text (RFC 3676). A quoted paragraph keeps the ">"
 * prefix of its first line.
 */
#ifndef MIME_FLOWED_H
#define MIME_FLOWED_H

#include "base/sink.h"

struct flowed_stage {
    struct stage stage;
    bool deletes_spaces; /* DelSp=yes */
    /* Where in a line the stage is: in the ">" prefix, just after it, or in the text. */
    enum { FLOWED_QUOTES, FLOWED_START, FLOWED_TEXT } state;
    bool is_flowing;              /* the last line ended in a soft line break */
    size_t depth, previous_depth; /* the quote depths of this line and the last */
    size_t held_len;
    char held[8]; /* a line's start that may be "-- ", or its end that may be a soft break */
};

struct sink *flowed_stage_init(struct flowed_stage *self, bool deletes_spaces, struct sink *next);

#endif
