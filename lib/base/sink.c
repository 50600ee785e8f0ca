#include "base/sink.h"

#include "base/scan.h"
#include "base/utf8.h"

#include <string.h>

static bool write_buf(struct sink *sink, str block)
{
    struct buf_sink *self = (struct buf_sink *)sink;
    buf_add(self->buf, str_head(block, self->limit - self->buf->len));
    return self->buf->len < self->limit;
}

struct sink *buf_sink_init(struct buf_sink *self, struct buf *buf, size_t limit)
{
    *self = (struct buf_sink){{write_buf, NULL}, buf, limit};
    return &self->sink;
}

static bool write_size(struct sink *sink, str block)
{
    struct size_sink *self = (struct size_sink *)sink;
    self->sizes.bytes += block.len;
    self->sizes.wire += block.len + scan_bare_newlines(block, self->previous);
    self->previous = block.data[block.len - 1];
    return !self->next || sink_write(self->next, block);
}

struct sink *size_sink_init(struct size_sink *self, struct sink *next)
{
    *self = (struct size_sink){.sink = {write_size, NULL}, .next = next};
    return &self->sink;
}

static bool write_open(struct sink *sink, str block)
{
    struct open_sink *self = (struct open_sink *)sink;
    self->has_stopped = self->has_stopped || !sink_write(self->next, block);
    return !self->has_stopped;
}

struct sink *open_sink_init(struct open_sink *self, struct sink *next)
{
    *self = (struct open_sink){{write_open, NULL}, next, false};
    return &self->sink;
}

struct sink *stage_init(struct stage *stage, bool (*write)(struct sink *, str),
                        void (*finish)(struct sink *), struct sink *next)
{
    stage->sink = (struct sink){write, finish ? finish : stage_close};
    stage->next = next;
    stage->stopped = false;
    stage->len = 0;
    return &stage->sink;
}

static void pass_on(struct stage *stage, str block)
{
    if (!stage->stopped)
        stage->stopped = !sink_write(stage->next, block);
}

void stage_flush(struct stage *stage)
{
    pass_on(stage, (str){stage->out, stage->len});
    stage->len = 0;
}

void stage_add(struct stage *stage, str text)
{
    const bool large = text.len > STAGE_BYTES / 4;
    if (large || text.len > STAGE_BYTES - stage->len)
        stage_flush(stage);
    if (large) {
        pass_on(stage, text);
    } else if (text.len) {
        memcpy(stage->out + stage->len, text.data, text.len);
        stage->len += text.len;
    }
}

void stage_add_code(struct stage *stage, uint32_t code)
{
    char *out = stage_room(stage, UTF8_MAX_BYTES);
    stage_fill_to(stage, out + utf8_encode(code, out));
}

static bool write_buffered(struct sink *sink, str block)
{
    struct stage *stage = (struct stage *)sink;
    stage_add(stage, block);
    return !stage->stopped;
}

struct sink *buffer_stage_init(struct stage *stage, struct sink *next)
{
    return stage_init(stage, write_buffered, NULL, next);
}

void stage_close(struct sink *sink)
{
    struct stage *stage = (struct stage *)sink;
    stage_flush(stage);
    sink_close(stage->next);
}
