/* A piece table: text that is edited in place, and can still be read as of any earlier revision. */
#ifndef MAIL_PIECES_H
#define MAIL_PIECES_H

#include "mail/span.h"

struct pieces {
    struct arena *arena;
    struct text_piece *first;
    uint64_t len;               /* as the text now stands */
    struct text_piece **cursor; /* where the last edit was, so that the next need not start over */
    uint64_t cursor_offset;
};

struct pieces *pieces_new(struct arena *arena, struct span text);
/* Copies the text as it now stands, without its earlier revisions. */
struct pieces *pieces_copy(struct arena *arena, const struct pieces *pieces);
/* Offsets count in the text as it now stands. The change shows from `revision` on. */
void pieces_insert(struct pieces *pieces, uint64_t offset, struct span text, uint64_t revision);
void pieces_remove(struct pieces *pieces, uint64_t offset, uint64_t len, uint64_t revision);
/* Visits the text as it stood at `revision`. Returns false if the visitor stopped the walk. */
bool pieces_walk(const struct pieces *pieces, uint64_t revision, struct span_visitor *visitor);

#endif
