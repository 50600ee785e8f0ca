#include "mail/unpack.h"

#include <string.h>

enum { PIECE_BYTES = 16 << 10, CACHED_PIECES = 12 };

/* Piece N is what the decoder gives while it is fed up to (N + 1) * PIECE_BYTES. */
struct piece {
    uint64_t start; /* the piece's offset in the decoded bytes */
    struct transfer_state state;
};

struct unpacked {
    struct source source;
    struct span packed, whole;
    enum transfer_encoding encoding;
    uint64_t serial; /* identifies this span in `cache` */
    const struct piece *pieces;
    size_t count;
    int error; /* the first read error, if `packed` has no source to record it */
};

/* The most recently used decoded pieces, of all spans together. */
static struct cached {
    uint64_t serial, used_at;
    size_t index;
    struct buf text;
} cache[CACHED_PIECES];

/* Decodes a piece into `text`. If another piece follows, updates `*state` and returns true. */
static bool decode_piece(const struct unpacked *self, size_t index, struct transfer_state *state,
                         struct buf *text)
{
    struct buf input = {0};
    struct buf_sink collector;
    union transfer_stage stage;
    const size_t wanted = PIECE_BYTES + state->pending;
    input.len = span_read(self->packed, (uint64_t)index * PIECE_BYTES - state->pending,
                          buf_reserve(&input, wanted), wanted);
    struct sink *sink =
        transfer_stage_init(&stage, self->encoding, buf_sink_init(&collector, text, SIZE_MAX));
    const bool has_more = input.len == wanted;
    transfer_resume(&stage, self->encoding, *state);
    sink_write(sink, buf_str(&input));
    if (has_more)
        *state = transfer_pause(&stage, self->encoding);
    else
        sink_close(sink);
    buf_free(&input);
    return has_more;
}

/*
 * Returns a decoded piece, through the cache. Decoding may itself read pieces of an outer message,
 * so the slot to evict is chosen only afterwards.
 */
static str piece_text(const struct unpacked *self, size_t index)
{
    static uint64_t clock;
    struct cached *slot = cache;
    while (slot < cache + CACHED_PIECES && (slot->serial != self->serial || slot->index != index))
        slot++;
    if (slot == cache + CACHED_PIECES) {
        struct buf text = {0};
        struct transfer_state state = self->pieces[index].state;
        decode_piece(self, index, &state, &text);
        slot = cache;
        for (struct cached *other = cache; other < cache + CACHED_PIECES; other++)
            slot = other->used_at < slot->used_at ? other : slot;
        buf_free(&slot->text);
        *slot = (struct cached){self->serial, 0, index, text};
    }
    slot->used_at = ++clock;
    return buf_str(&slot->text);
}

static int read_unpacked(const struct source *source, uint64_t offset, char *into, size_t size,
                         size_t *count)
{
    const struct unpacked *self = (const struct unpacked *)source;
    size_t index = 0;
    for (size_t step = self->count; step > 1;) {
        step = (step + 1) / 2;
        if (index + step < self->count && self->pieces[index + step].start <= offset)
            index += step;
    }
    for (*count = 0; *count < size && index < self->count && !*source->error; index++) {
        const uint64_t skipped = offset + *count - self->pieces[index].start;
        const str text =
            str_head(str_skip(piece_text(self, index), (size_t)skipped), size - *count);
        memcpy(into + *count, text.data, text.len);
        *count += text.len;
    }
    return *source->error;
}

const struct span *unpack_span(struct span packed, enum transfer_encoding encoding,
                               struct arena *arena)
{
    static uint64_t last_serial;
    struct unpacked *self = NEW(arena, struct unpacked);
    *self = (struct unpacked){
        {-1, .read = read_unpacked, .error = packed.source ? packed.source->error : &self->error},
        packed,
        .encoding = encoding,
        .serial = ++last_serial};
    struct buf pieces = {0}, text = {0};
    struct piece piece = {0};
    for (bool has_more = true; has_more; self->count++) {
        buf_add(&pieces, (str){(const char *)&piece, sizeof piece});
        text.len = 0;
        has_more = decode_piece(self, self->count, &piece.state, &text);
        piece.start += text.len;
    }
    buf_free(&text);
    self->pieces = (const void *)buf_finish(&pieces, arena).data;
    self->whole = (struct span){.source = &self->source, .len = piece.start};
    return &self->whole;
}
