/* Ranges of bytes that stay where they are, in a file or in memory, until they are streamed. */
#ifndef MAIL_SPAN_H
#define MAIL_SPAN_H

#include "base/sink.h"

enum { DASH_BLOCK_BYTES = 64 << 10, DASH_BLOCKS = 4096 };

/*
 * Records, while a file is written, which of its blocks hold a "-". No other block can hold a MIME
 * boundary, so message_index can skip most base64 without reading it.
 */
struct dash_map {
    struct sink sink, *next;
    uint64_t size;
    uint8_t has_dash[DASH_BLOCKS / 8];
};

/* Returns a sink that fills in the map and passes the bytes to `next`. The map must be zeroed. */
struct sink *dash_map_init(struct dash_map *map, struct sink *next);

/* A file read by offset. It may be gzip-compressed; offsets then count uncompressed bytes. */
struct source {
    int fd;
    struct gunzip *gzip;
    const struct dash_map *dashes; /* may be null */
    /* If this is not null, it is called instead of reading `fd`. It returns 0 or an errno. */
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
/* Returns the first offset from `from` on at which the file's dash_map does not rule out a "-". */
uint64_t span_skip_to_dashes(struct span span, uint64_t from);
/* Returns the bytes read: fewer than `size` at the end, or after an error. */
size_t span_read(struct span span, uint64_t from, char *into, size_t size);
/* Returns false if the sink stopped it. Async-signal-safe for memory and for plain files. */
bool span_stream(struct span span, struct sink *sink);

/* The `len` bytes that stand just before the span. */
static inline struct span span_before(struct span span, uint64_t len)
{
    return (struct span){span.source, span.memory, span.offset - len, len};
}

/* A visitor embeds this as its first member. A span in memory may be valid only during the call. */
struct span_visitor {
    bool (*visit)(struct span_visitor *visitor, struct span span); /* false stops the walk */
};

/* A visitor that writes the spans to a sink. Adjacent spans of a file are read as one. */
struct span_streamer {
    struct span_visitor visitor;
    struct sink *sink;
    struct span pending;
    int error; /* the errno of a failed read */
};

struct span_visitor *span_streamer_init(struct span_streamer *self, struct sink *sink);
/* Call after a complete walk. Returns false if the sink or an error stopped it. */
bool span_streamer_flush(struct span_streamer *self);

#endif
