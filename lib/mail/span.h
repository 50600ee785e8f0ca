/* Ranges of bytes that stay where they are, in a file or in memory, until they are streamed. */
#ifndef MAIL_SPAN_H
#define MAIL_SPAN_H

#include "base/sink.h"

enum { DASH_BLOCK_BYTES = 64 << 10, DASH_BLOCKS = 4096 };

/*
 * Which blocks of a file hold a "-", noted while it is written. No other block can hold a MIME
 * boundary, so the index need not read base64 back.
 */
struct dash_map {
    struct sink sink, *next;
    uint64_t size;
    uint8_t has_dash[DASH_BLOCKS / 8];
};

/* The map must be zeroed. */
struct sink *dash_map_init(struct dash_map *map, struct sink *next);

/* A file read by offset. It may be gzip-compressed; offsets then count uncompressed bytes. */
struct source {
    int fd;
    struct gunzip *gzip;
    const struct dash_map *dashes; /* may be null */
    /* If set, it stands for the file. Returns 0 or an errno. */
    int (*read)(const struct source *source, uint64_t offset, char *into, size_t size,
                size_t *count);
    int *error; /* where the first read error goes */
};

/* An offset beyond any file. A span of this length runs to the end of its file. */
#define SPAN_TO_END (UINT64_MAX / 2)

struct span {
    const struct source *source; /* null for memory */
    const char *memory;
    uint64_t offset, len;
};

static inline struct span span_of(str text)
{
    return (struct span){NULL, text.data, 0, text.len};
}

/* `from` and `to` count from the span's start. */
struct span span_slice(struct span span, uint64_t from, uint64_t to);
/* The first offset from `from` on at which there may be a "-". */
uint64_t span_skip_to_dashes(struct span span, uint64_t from);
/* Returns the bytes read: fewer than `size` at the end, or after an error. */
size_t span_read(struct span span, uint64_t from, char *into, size_t size);
/* Returns false if the sink stopped it. Async-signal-safe, but for gzip. */
bool span_stream(struct span span, struct sink *sink);

/* A message as it stood at one moment. */
struct snapshot {
    struct content content;
    bool is_original; /* nothing but the spool file, whole */
    size_t added_len; /* of a leading Return-Path field that did not come with the message */
    str eol;
    size_t count;
    struct span spans[];
};

/* Returns 0 or an errno. */
static inline int snapshot_stream(const struct snapshot *snapshot, struct sink *sink)
{
    return snapshot->content.stream(&snapshot->content, sink);
}

struct snapshot *snapshot_new(struct arena *arena, const struct span *spans, size_t count);
struct snapshot *snapshot_of_text(struct arena *arena, str text);
/* The message as it came: without the Return-Path field that spooling added. */
struct snapshot *snapshot_as_received(struct arena *arena, const struct snapshot *snapshot);
struct snapshot *snapshot_slice(struct arena *arena, const struct snapshot *snapshot, uint64_t from,
                                uint64_t to);
/* The last `count` bytes. */
const struct snapshot *snapshot_tail(struct arena *arena, const struct snapshot *snapshot,
                                     uint64_t count);
struct snapshot *snapshot_with_suffix(struct arena *arena, const struct snapshot *snapshot,
                                      str suffix);
struct snapshot *snapshot_with_prefix(struct arena *arena, str prefix,
                                      const struct snapshot *snapshot);

#endif
