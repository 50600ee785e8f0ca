#include "mail/pieces.h"

#define NEVER UINT64_MAX

struct text_piece {
    struct text_piece *next;
    struct span text;
    uint64_t added, removed; /* the piece is visible from revision `added` until `removed` */
};

static void link_piece(struct pieces *pieces, struct text_piece **link, struct span text,
                       uint64_t added)
{
    struct text_piece *piece = NEW(pieces->arena, struct text_piece);
    *piece = (struct text_piece){*link, text, added, NEVER};
    *link = piece;
}

/* Returns the link at this offset, splitting a piece if the offset lies inside it. */
static struct text_piece **split_at(struct pieces *pieces, uint64_t offset)
{
    const bool resumes = pieces->cursor && pieces->cursor_offset <= offset;
    struct text_piece **link = resumes ? pieces->cursor : &pieces->first;
    for (uint64_t at = resumes ? pieces->cursor_offset : 0; *link && at < offset;
         link = &(*link)->next) {
        struct text_piece *piece = *link;
        if (piece->removed != NEVER)
            continue;
        if (piece->text.len > offset - at) {
            link_piece(pieces, &piece->next, span_slice(piece->text, offset - at, piece->text.len),
                       piece->added);
            piece->text.len = offset - at;
        }
        at += piece->text.len;
    }
    pieces->cursor_offset = offset;
    return pieces->cursor = link;
}

void pieces_insert(struct pieces *pieces, uint64_t offset, struct span text, uint64_t revision)
{
    link_piece(pieces, split_at(pieces, offset), text, revision);
    pieces->len += text.len;
}

void pieces_remove(struct pieces *pieces, uint64_t offset, uint64_t len, uint64_t revision)
{
    struct text_piece **start = split_at(pieces, offset);
    const struct text_piece *end = *split_at(pieces, offset + len);
    for (struct text_piece *piece = *start; piece && piece != end; piece = piece->next)
        if (piece->removed == NEVER)
            piece->removed = revision;
    pieces->cursor_offset = offset;
    pieces->len -= len;
}

struct pieces *pieces_new(struct arena *arena, struct span text)
{
    struct pieces *pieces = NEW(arena, struct pieces);
    pieces->arena = arena;
    pieces_insert(pieces, 0, text, 0);
    return pieces;
}

struct pieces *pieces_copy(struct arena *arena, const struct pieces *pieces)
{
    struct pieces *copy = pieces_new(arena, span_of(STR("")));
    for (const struct text_piece *piece = pieces->first; piece; piece = piece->next)
        if (piece->removed == NEVER)
            pieces_insert(copy, copy->len, piece->text, 0);
    return copy;
}

bool pieces_walk(const struct pieces *pieces, uint64_t revision, struct span_visitor *visitor)
{
    for (const struct text_piece *piece = pieces->first; piece; piece = piece->next)
        if (piece->added <= revision && revision < piece->removed &&
            !visitor->visit(visitor, piece->text))
            return false;
    return true;
}
