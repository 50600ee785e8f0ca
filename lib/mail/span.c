#include "mail/span.h"

#include "base/io.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

int source_detect_gzip(struct source *source)
{
    char magic[3];
    size_t count;
    const int error = read_at(source->fd, 0, magic, sizeof magic, &count);
    if (error || !str_equal((str){magic, count}, STR("\x1f\x8b\x08")))
        return error;
    if (lseek(source->fd, 0, SEEK_SET) < 0)
        return errno;
    source->gzip = gzdopen(source->fd, "r");
    return source->gzip ? 0 : ENOMEM;
}

void source_close(struct source *source)
{
    if (source->gzip)
        (void)gzclose_r(source->gzip);
    else
        close_quietly(source->fd);
    source->gzip = NULL;
    source->fd = -1;
}

static int read_gzip(gzFile file, uint64_t offset, char *into, size_t size, size_t *count)
{
    const int got =
        gzseek(file, (z_off_t)offset, SEEK_SET) < 0 ? -1 : gzread(file, into, (unsigned)size);
    int status;
    (void)gzerror(file, &status); /* a truncated file shows only here */
    *count = got > 0 ? (size_t)got : 0;
    return got < 0 || status != Z_OK ? EBADMSG : 0;
}

struct span span_slice(struct span span, uint64_t from, uint64_t to)
{
    span.offset += from;
    span.len = to == span.len && to == SPAN_TO_END ? SPAN_TO_END : to - from;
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
    int error = source->gzip ? read_gzip(source->gzip, span.offset + from, into, size, &count)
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
        if (span.source && *span.source->error)
            return *span.source->error;
        if (!wanted)
            break;
    }
    return 0;
}

/* Leaves room for `spare` more spans at the front. */
static struct span *copy_spans(struct arena *arena, const struct span *spans, size_t count,
                               size_t spare)
{
    struct span *copy = arena_alloc(arena, (spare + count) * sizeof *copy);
    for (size_t i = 0; i < count; i++)
        copy[spare + i] = spans[i];
    return copy;
}

static struct snapshot *wrap(struct arena *arena, const struct span *spans, size_t count, str eol)
{
    struct snapshot *snapshot = NEW(arena, struct snapshot);
    *snapshot =
        (struct snapshot){.content = {stream_snapshot}, .spans = spans, .count = count, .eol = eol};
    return snapshot;
}

struct snapshot *snapshot_new(struct arena *arena, const struct span *spans, size_t count)
{
    return wrap(arena, copy_spans(arena, spans, count, 0), count, STR("\n"));
}

struct snapshot *snapshot_of_text(struct arena *arena, str text)
{
    const struct span span = span_of(text);
    return snapshot_new(arena, &span, 1);
}

struct snapshot *snapshot_as_received(struct arena *arena, const struct snapshot *snapshot)
{
    struct span *spans = copy_spans(arena, snapshot->spans, snapshot->count, 0);
    if (snapshot->added_len)
        spans[0] = span_slice(spans[0], snapshot->added_len, spans[0].len);
    return wrap(arena, spans, snapshot->count, snapshot->eol);
}

struct snapshot *snapshot_with_prefix(struct arena *arena, str prefix,
                                      const struct snapshot *snapshot)
{
    struct span *spans = copy_spans(arena, snapshot->spans, snapshot->count, 1);
    spans[0] = span_of(prefix);
    return wrap(arena, spans, snapshot->count + 1, snapshot->eol);
}
