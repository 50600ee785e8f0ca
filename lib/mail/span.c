#include "mail/span.h"

#include "base/io.h"
#include "mail/gunzip.h"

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

static int stream_snapshot(const struct content *content, struct sink *sink)
{
    const struct snapshot *snapshot = (const struct snapshot *)content;
    for (size_t i = 0; i < snapshot->count; i++) {
        const struct span span = snapshot->spans[i];
        const bool wanted = span_stream(span, sink);
        const int error = span.source ? *span.source->error : 0;
        if (error || !wanted)
            return error;
    }
    return 0;
}

static struct snapshot *empty_snapshot(struct arena *arena, size_t room, str eol)
{
    struct snapshot *snapshot = arena_alloc(arena, sizeof *snapshot + room * sizeof(struct span));
    snapshot->content.stream = stream_snapshot;
    snapshot->eol = eol;
    return snapshot;
}

static struct snapshot *add_spans(struct snapshot *snapshot, const struct span *spans, size_t count)
{
    for (size_t i = 0; i < count; i++)
        snapshot->spans[snapshot->count++] = spans[i];
    return snapshot;
}

struct snapshot *snapshot_new(struct arena *arena, const struct span *spans, size_t count)
{
    return add_spans(empty_snapshot(arena, count, STR("\n")), spans, count);
}

struct snapshot *snapshot_of_text(struct arena *arena, str text)
{
    const struct span span = span_of(arena_copy(arena, text));
    return snapshot_new(arena, &span, 1);
}

struct snapshot *snapshot_slice(struct arena *arena, const struct snapshot *snapshot, uint64_t from,
                                uint64_t to)
{
    struct snapshot *slice = empty_snapshot(arena, snapshot->count, snapshot->eol);
    for (const struct span *span = snapshot->spans;
         span < snapshot->spans + snapshot->count && from < to; span++) {
        const uint64_t end = to < span->len ? to : span->len;
        if (from < end)
            slice->spans[slice->count++] = span_slice(*span, from, end);
        from -= from < end ? from : end;
        to -= end;
    }
    return slice;
}

const struct snapshot *snapshot_tail(struct arena *arena, const struct snapshot *snapshot,
                                     uint64_t count)
{
    uint64_t len = 0;
    for (size_t i = 0; i < snapshot->count; i++)
        len += snapshot->spans[i].len;
    return len > count ? snapshot_slice(arena, snapshot, len - count, len) : snapshot;
}

struct snapshot *snapshot_as_received(struct arena *arena, const struct snapshot *snapshot)
{
    return snapshot_slice(arena, snapshot, snapshot->added_len, SPAN_TO_END);
}

struct snapshot *snapshot_with_prefix(struct arena *arena, str prefix,
                                      const struct snapshot *snapshot)
{
    const struct span span = span_of(prefix);
    return add_spans(add_spans(empty_snapshot(arena, snapshot->count + 1, snapshot->eol), &span, 1),
                     snapshot->spans, snapshot->count);
}

struct snapshot *snapshot_with_suffix(struct arena *arena, const struct snapshot *snapshot,
                                      str suffix)
{
    const struct span span = span_of(suffix);
    return add_spans(add_spans(empty_snapshot(arena, snapshot->count + 1, snapshot->eol),
                               snapshot->spans, snapshot->count),
                     &span, 1);
}
