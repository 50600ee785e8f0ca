/*
 * A gzip stream can only be read forwards. So each jump leaves a checkpoint where it lands, and the
 * next jump starts from the nearest checkpoint before its goal. A message's parts are visited in
 * order, each with a few steps back, and that makes the whole visit linear in the file's size.
 */
#include "mail/gunzip.h"

#include "system/io.h"

#include <errno.h>
#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>

enum { GZIP_WINDOW = 15 + 16, CHECKPOINTS = 8, BLOCK_BYTES = 16 << 10 };

/* The state needed to resume decompressing at one offset. It takes about 40 KiB. */
struct cursor {
    z_stream stream;
    uint64_t file_offset;    /* of the first byte that the stream has not taken in */
    uint64_t content_offset; /* of the next decompressed byte */
    uint64_t last_use;       /* 0 for a checkpoint that is not in use */
    bool is_between_members; /* a gzip file may be several gzip streams, concatenated */
};

struct gunzip {
    int fd;
    struct cursor current, checkpoints[CHECKPOINTS];
    uint64_t jumps;
    char input[BLOCK_BYTES];
};

bool starts_like_gzip(str start)
{
    return str_starts(start, "\x1f\x8b\x08");
}

struct gunzip *gunzip_open(int fd)
{
    struct gunzip *gunzip = xcalloc(1, sizeof *gunzip);
    gunzip->fd = fd;
    if (inflateInit2(&gunzip->current.stream, GZIP_WINDOW) != Z_OK)
        out_of_memory();
    return gunzip;
}

void gunzip_close(struct gunzip *gunzip)
{
    for (size_t i = 0; i < CHECKPOINTS; i++)
        (void)inflateEnd(&gunzip->checkpoints[i].stream); /* harmless for an unused one */
    (void)inflateEnd(&gunzip->current.stream);
    free(gunzip);
}

static int fill_input(struct gunzip *gunzip)
{
    z_stream *stream = &gunzip->current.stream;
    size_t count = 0;
    const int error = read_at(gunzip->fd, gunzip->current.file_offset, gunzip->input,
                              sizeof gunzip->input, &count);
    stream->next_in = (const Bytef *)gunzip->input;
    stream->avail_in = (uInt)count;
    return error;
}

/* As in gzip(1), bytes after the last member that start no other are ignored. */
static int read_forwards(struct gunzip *gunzip, char *into, size_t size, size_t *count)
{
    struct cursor *cursor = &gunzip->current;
    z_stream *stream = &cursor->stream;
    for (*count = 0; *count < size;) {
        const int error = !stream->avail_in || cursor->is_between_members ? fill_input(gunzip) : 0;
        if (error)
            return error;
        if (cursor->is_between_members) {
            if (!starts_like_gzip((str){gunzip->input, stream->avail_in}))
                return 0;
            (void)inflateReset(stream); /* it fails only for a stream that was never set up */
        }
        const uInt offered = stream->avail_in, room = (uInt)min_size(size - *count, BLOCK_BYTES);
        stream->next_out = (Bytef *)into + *count;
        stream->avail_out = room;
        const int status = inflate(stream, Z_NO_FLUSH);
        if (status == Z_MEM_ERROR)
            out_of_memory();
        if (status != Z_OK && status != Z_STREAM_END)
            return EBADMSG;
        cursor->is_between_members = status == Z_STREAM_END;
        cursor->file_offset += offered - stream->avail_in;
        cursor->content_offset += room - stream->avail_out;
        *count += room - stream->avail_out;
    }
    return 0;
}

static void copy_cursor(struct cursor *to, struct cursor *from)
{
    (void)inflateEnd(&to->stream);
    *to = *from;
    if (inflateCopy(&to->stream, &from->stream) != Z_OK)
        out_of_memory();
    to->stream.avail_in = 0;
}

/*
 * Moves to the nearest known state at or before `offset`: the current one, a checkpoint, or the
 * start of the file.
 */
static void resume_before(struct gunzip *gunzip, uint64_t offset)
{
    struct cursor *current = &gunzip->current;
    struct cursor *nearest = current->content_offset <= offset ? current : NULL;
    for (struct cursor *each = gunzip->checkpoints; each < gunzip->checkpoints + CHECKPOINTS;
         each++)
        if (each->last_use && each->content_offset <= offset &&
            (!nearest || each->content_offset > nearest->content_offset))
            nearest = each;
    if (!nearest) {
        current->file_offset = current->content_offset = 0;
        current->is_between_members = true;
    } else if (nearest != current) {
        nearest->last_use = ++gunzip->jumps;
        copy_cursor(current, nearest);
    }
}

static void leave_checkpoint(struct gunzip *gunzip)
{
    struct cursor *oldest = gunzip->checkpoints;
    for (struct cursor *each = oldest; each < gunzip->checkpoints + CHECKPOINTS; each++)
        oldest = each->last_use < oldest->last_use ? each : oldest;
    copy_cursor(oldest, &gunzip->current);
    oldest->last_use = ++gunzip->jumps;
}

static int jump(struct gunzip *gunzip, uint64_t offset)
{
    char skipped[BLOCK_BYTES];
    resume_before(gunzip, offset);
    if (gunzip->current.content_offset == offset)
        return 0;
    for (size_t count = 1; count && gunzip->current.content_offset < offset;) {
        const uint64_t left = offset - gunzip->current.content_offset;
        const int error = read_forwards(
            gunzip, skipped, left < sizeof skipped ? (size_t)left : sizeof skipped, &count);
        if (error)
            return error;
    }
    leave_checkpoint(gunzip);
    return 0;
}

int gunzip_read(struct gunzip *gunzip, uint64_t offset, char *into, size_t size, size_t *count)
{
    const int error = offset == gunzip->current.content_offset ? 0 : jump(gunzip, offset);
    *count = 0;
    return error ? error : read_forwards(gunzip, into, size, count);
}
