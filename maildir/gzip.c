#include "maildir/gzip.h"

#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>

/* Adding 16 to the window's bits makes zlib write the gzip format. */
enum { GZIP_WINDOW = 15 + 16, MEMORY_LEVEL = 8 };

struct gzip_stage {
    struct stage stage;
    z_stream stream;
};

static void compress_input(struct gzip_stage *self, int flush)
{
    do {
        self->stream.next_out = (Bytef *)self->stage.out;
        self->stream.avail_out = STAGE_BYTES;
        if (deflate(&self->stream, flush) == Z_STREAM_ERROR)
            abort(); /* only a corrupt stream gives this */
        self->stage.len = STAGE_BYTES - self->stream.avail_out;
        stage_flush(&self->stage);
    } while (!self->stream.avail_out);
}

static bool write_block(struct sink *sink, str block)
{
    struct gzip_stage *self = (struct gzip_stage *)sink;
    self->stream.next_in = (const Bytef *)block.data;
    self->stream.avail_in = (uInt)block.len;
    compress_input(self, Z_NO_FLUSH);
    return !self->stage.stopped;
}

static void finish(struct sink *sink)
{
    struct gzip_stage *self = (struct gzip_stage *)sink;
    compress_input(self, Z_FINISH);
    (void)deflateEnd(&self->stream);
    stage_close(sink);
    free(self);
}

struct sink *gzip_stage_new(struct sink *next)
{
    struct gzip_stage *self = xcalloc(1, sizeof *self);
    if (deflateInit2(&self->stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW, MEMORY_LEVEL,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        out_of_memory();
    return stage_init(&self->stage, write_block, finish, next);
}
