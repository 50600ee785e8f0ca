#include "mail/span.h"

#include "mail/gunzip.h"
#include "system/io.h"

#include <errno.h>
#include <string.h>

static bool write_dash_map(struct sink *sink, str block)
{
    struct dash_map *map = (struct dash_map *)sink;
    for (str rest = block; rest.len;) {
        const uint64_t index = map->size / DASH_BLOCK_BYTES;
        const str piece = str_head(rest, DASH_BLOCK_BYTES - map->size % DASH_BLOCK_BYTES);
        if (index < DASH_BLOCKS && str_find(piece, '-') < piece.len)
            map->has_dash[index / 8] |= (uint8_t)(1U << index % 8);
        map->size += piece.len;
        rest = str_skip(rest, piece.len);
    }
    return sink_write(map->next, block);
}

struct sink *dash_map_init(struct dash_map *map, struct sink *next)
{
    map->sink.write = write_dash_map;
    map->next = next;
    return &map->sink;
}

uint64_t span_skip_to_dashes(struct span span, uint64_t from)
{
    const struct dash_map *map = span.source ? span.source->dashes : NULL;
    for (uint64_t index = (span.offset + from) / DASH_BLOCK_BYTES;
         map && from < span.len && index < DASH_BLOCKS; index++) {
        if (map->has_dash[index / 8] >> index % 8 & 1)
            break;
        const uint64_t end = (index + 1) * DASH_BLOCK_BYTES - span.offset;
        from = end < span.len ? end : span.len;
    }
    return from;
}

struct span span_slice(struct span span, uint64_t from, uint64_t to)
{
    span.offset += from;
    span.len = to - from;
    return span;
}

size_t span_read(struct span span, uint64_t from, char *into, size_t size)
{
    if (from >= span.len)
        return 0;
    if (span.len - from < size)
        size = (size_t)(span.len - from);
    if (!span.source) {
        memcpy(into, span.memory + span.offset + from, size);
        return size;
    }
    const struct source *source = span.source;
    size_t count;
    int error = source->read   ? source->read(source, span.offset + from, into, size, &count)
                : source->gzip ? gunzip_read(source->gzip, span.offset + from, into, size, &count)
                               : read_at(source->fd, span.offset + from, into, size, &count);
    if (!error && count < size && span.len != SPAN_TO_END)
        error = EIO; /* the file has shrunk */
    if (error && !*source->error)
        *source->error = error;
    return error ? 0 : count;
}

bool span_stream(struct span span, struct sink *sink)
{
    if (!span.source)
        return !span.len || sink_write(sink, (str){span.memory + span.offset, (size_t)span.len});
    char block[IO_BLOCK_BYTES];
    /* A short first block spares the memory of a whole one when the answer comes early. */
    for (uint64_t at = 0;;) {
        const size_t wanted = at < 4 * sizeof block ? sizeof block / 4 : sizeof block;
        const size_t count = span_read(span, at, block, wanted);
        if (!sink_write(sink, (str){block, count}))
            return false;
        if (count < wanted)
            return true;
        at += count;
    }
}

bool span_streamer_flush(struct span_streamer *self)
{
    const struct span span = self->pending;
    self->pending = (struct span){0};
    const bool is_wanted = span_stream(span, self->sink);
    self->error = span.source ? *span.source->error : 0;
    return is_wanted && !self->error;
}

static bool stream_span(struct span_visitor *visitor, struct span span)
{
    struct span_streamer *self = (struct span_streamer *)visitor;
    struct span *pending = &self->pending;
    if (!span.len)
        return true;
    if (span.source && span.source == pending->source &&
        span.offset == pending->offset + pending->len) {
        pending->len += span.len;
        return true;
    }
    if (!span_streamer_flush(self))
        return false;
    *pending = span;
    return span.source || span_streamer_flush(self);
}

struct span_visitor *span_streamer_init(struct span_streamer *self, struct sink *sink)
{
    *self = (struct span_streamer){.visitor = {stream_span}, .sink = sink};
    return &self->visitor;
}
