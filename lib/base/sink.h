/* Streams: a producer pushes blocks into a sink, and stages are sinks that feed another. */
#ifndef BASE_SINK_H
#define BASE_SINK_H

#include "base/buf.h"

/* A consumer of bytes. Embed it as the first member of the struct that holds its state. */
struct sink {
    /* Returns false if the sink wants no more. `block` is never empty, and is only borrowed. */
    bool (*write)(struct sink *sink, str block);
    /* Optional. Called once at the end, also after an early stop. */
    void (*close)(struct sink *sink);
};

static inline bool sink_write(struct sink *sink, str block)
{
    return !block.len || sink->write(sink, block);
}

static inline void sink_close(struct sink *sink)
{
    if (sink->close)
        sink->close(sink);
}

/* A sink that appends to a buffer, and stops once the buffer is `limit` bytes long. */
struct buf_sink {
    struct sink sink;
    struct buf *buf;
    size_t limit;
};
struct sink *buf_sink_init(struct buf_sink *self, struct buf *buf, size_t limit);

/* The size of a text as it is (`bytes`), and with every line end as CRLF (`wire`). */
struct sizes {
    uint64_t bytes, wire;
};

/* A sink that measures the bytes that it passes on to `next`, which may be null. */
struct size_sink {
    struct sink sink, *next;
    struct sizes sizes;
    char previous;
};
struct sink *size_sink_init(struct size_sink *self, struct sink *next);

/* A sink that passes blocks on to `next`, but does not pass on a close. */
struct open_sink {
    struct sink sink, *next;
    bool has_stopped;
};
struct sink *open_sink_init(struct open_sink *self, struct sink *next);

/*
 * Bytes that can be streamed any number of times. `stream` writes them to the sink, leaves the sink
 * open, and returns 0 or an errno.
 */
struct content {
    int (*stream)(const struct content *content, struct sink *sink);
};

enum { STAGE_BYTES = 8 << 10 };

/* The common part of a stage that gathers its output into blocks. */
struct stage {
    struct sink sink, *next;
    bool stopped; /* `next` wants no more */
    size_t len;
    char out[STAGE_BYTES];
};

/*
 * Returns the stage's own sink, whose functions are `write` and `finish`. `finish` must end by
 * calling stage_close, and may be null if there is nothing else to do.
 */
struct sink *stage_init(struct stage *stage, bool (*write)(struct sink *, str),
                        void (*finish)(struct sink *), struct sink *next);
/* A stage that changes nothing, but gathers small writes into large ones. */
struct sink *buffer_stage_init(struct stage *stage, struct sink *next);
void stage_flush(struct stage *stage);
void stage_add(struct stage *stage, str text);
void stage_add_code(struct stage *stage, uint32_t code); /* in UTF-8 */
/* Flushes the stage and closes the next sink. */
void stage_close(struct sink *sink);

static inline void stage_put(struct stage *stage, char c)
{
    if (stage->len == STAGE_BYTES)
        stage_flush(stage);
    stage->out[stage->len++] = c;
}

/*
 * Makes room for `count` more bytes, at most STAGE_BYTES, and returns where they go. After writing
 * there, call stage_fill_to with the end of what was written.
 */
static inline char *stage_room(struct stage *stage, size_t count)
{
    if (stage->len > STAGE_BYTES - count)
        stage_flush(stage);
    return stage->out + stage->len;
}

static inline void stage_fill_to(struct stage *stage, const char *end)
{
    stage->len = (size_t)(end - stage->out);
}

#endif
