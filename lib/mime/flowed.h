/*
 * The stage that joins the lines of format=flowed text (RFC 3676). A quoted paragraph keeps the
 * marks of its first line.
 */
#ifndef MIME_FLOWED_H
#define MIME_FLOWED_H

#include "base/sink.h"

struct flowed_stage {
    struct stage stage;
    bool deletes_spaces;
    enum { FLOWED_QUOTES, FLOWED_START, FLOWED_TEXT } state;
    bool is_flowing; /* the last line ended softly */
    size_t depth, previous_depth;
    size_t held_len;
    char held[8]; /* the start of a line that may be a signature's; or its end */
};

struct sink *flowed_stage_init(struct flowed_stage *self, bool deletes_spaces, struct sink *next);

#endif
