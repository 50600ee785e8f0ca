#include "mail/attachments/scratch.h"

#include "system/io.h"

#include <errno.h>

enum { MEMORY_BYTES = 64 << 10 };

static void flush(struct scratch *self)
{
    if (!self->file.error) {
        self->file.fd = text_store_open_file(self->place);
        self->file.error = &self->error;
    }
    const int error = self->file.fd < 0 ? EIO : write_all(self->file.fd, buf_str(&self->pending));
    if (error) {
        self->limit = self->size -= self->pending.len;
        self->is_full = true;
        self->error = error == EFBIG ? self->error : error;
    }
    self->pending.len = 0;
}

static bool write_scratch(struct sink *sink, str block)
{
    struct scratch *self = (struct scratch *)sink;
    if (block.len > self->limit - self->size) {
        block.len = (size_t)(self->limit - self->size);
        self->is_full = true;
    }
    buf_add(&self->pending, block);
    self->size += block.len;
    if (self->pending.len > MEMORY_BYTES)
        flush(self);
    return !self->is_full;
}

struct sink *scratch_init(struct scratch *self, const struct text_store *place, uint64_t limit)
{
    *self = (struct scratch){{write_scratch, NULL}, place, .limit = limit};
    return &self->sink;
}

struct span scratch_span(struct scratch *self)
{
    if (!self->file.error)
        return span_of(buf_str(&self->pending));
    if (self->pending.len)
        flush(self);
    return (struct span){.source = &self->file, .len = self->size};
}

void scratch_free(struct scratch *self)
{
    if (self->file.error)
        close_quietly(self->file.fd);
    buf_free(&self->pending);
}
