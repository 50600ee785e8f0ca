#include "deliver/spool.h"

#include "base/limits.h"
#include "mail/stored.h"

#include <fcntl.h>
#include <string.h>

/* A message shorter than this is never read back from its file. */
enum { FIRST_LOOK_BYTES = 16 << 10, LARGE_PIPE_BYTES = 1 << 20 };

/* Swaps the From line for a Return-Path field, and writes all that has come so far. */
static void begin_file(struct spool *spool)
{
    struct buf *start = &spool->start;
    str rest = buf_str(start);
    const str from_line = cut_preamble(&rest);
    const size_t dropped = start->len - rest.len;
    if (spool->flags)
        envelope_gather(spool->envelope, spool->arena, spool->flags, from_line, rest);
    if (from_line.len)
        spool->from_line = arena_printf(spool->arena, "%.*s\n", STR_ARG(str_chomp(from_line)));
    str added = spool->adds_no_return_path
                    ? STR("")
                    : envelope_return_path(spool->envelope, spool->arena, rest);
    /* without a field in front, Dovecot would try to decompress the file */
    if (!added.len && compression_name(rest))
        added = STR("X-Sieve-Deliver: stored as it came\n");
    buf_reserve(start, added.len);
    memmove(start->data + added.len, start->data + dropped, rest.len);
    memcpy(start->data, added.data, added.len);
    start->len = added.len + rest.len;
    spool->added_len = added.len;
    spool->has_begun = true;
    sink_write(&spool->meter.sink, buf_str(start));
}

static void remove_false_header_end(struct buf *start)
{
    const str gap = getmail_header_break(buf_str(start));
    if (gap.len) {
        const size_t at = (size_t)(gap.data - start->data);
        start->len -= gap.len;
        memmove(start->data + at, start->data + at + gap.len, start->len - at);
    }
}

static bool write_spool(struct sink *sink, str block)
{
    struct spool *spool = (struct spool *)sink;
    while (!spool->has_begun && block.len) {
        const str piece = str_head(block, spool->next_look - spool->start.len);
        buf_add(&spool->start, piece);
        block = str_skip(block, piece.len);
        if (spool->start.len < spool->next_look)
            break;
        remove_false_header_end(&spool->start);
        if (header_length(buf_str(&spool->start)) ||
            spool->start.len > LIMIT_HEADER_BYTES + FIRST_LOOK_BYTES)
            begin_file(spool);
        spool->next_look += spool->next_look / 4;
    }
    return sink_write(&spool->meter.sink, block) && !spool->file.error;
}

struct sink *spool_open(struct spool *spool, const char *folder)
{
    spool->sink = (struct sink){write_spool, NULL};
    spool->folder = folder;
    spool->next_look = FIRST_LOOK_BYTES;
    spool->error = draft_open(&spool->draft, folder);
    size_sink_init(&spool->meter,
                   dash_map_init(&spool->dashes, fd_sink_init(&spool->file, spool->draft.fd)));
    spool->file.error = spool->error;
    return &spool->sink;
}

static int open_nameless_in(const char *folder)
{
    struct draft draft;
    const int fd = draft_open(&draft, folder) ? -1 : fcntl(draft.fd, F_DUPFD_CLOEXEC, 0);
    draft_discard(&draft);
    return fd;
}

/* A script may run many filters, so a large header that one has printed does not stay in memory. */
static void init_message(struct spool *spool, uint64_t size)
{
    const str start = buf_str(&spool->start);
    const struct span file = {.source = &spool->source, .len = size};
    if (!spool->flags && start.len > FIRST_LOOK_BYTES) {
        message_init_unloaded(&spool->message, spool->arena, file, start, spool->added_len);
        buf_free(&spool->start);
    } else {
        message_init(&spool->message, spool->arena, size == start.len ? span_of(start) : file,
                     start, spool->added_len);
    }
    spool->message.store->open_in = open_nameless_in;
    spool->message.store->folder = spool->folder;
    spool->message.store->shared_error = &spool->error;
}

int spool_finish(struct spool *spool)
{
    if (!spool->has_begun) {
        remove_false_header_end(&spool->start);
        begin_file(spool);
    }
    spool->error = spool->file.error;
    if (spool->error)
        return spool->error;
    const struct sizes sizes = spool->draft.sizes = spool->meter.sizes;
    spool->source =
        (struct source){.fd = spool->draft.fd, .dashes = &spool->dashes, .error = &spool->error};
    init_message(spool, sizes.bytes);
    spool->message.original_sizes = sizes;
    spool->message.sizes_known = true;
    return 0;
}

bool spool_holds(const struct spool *spool, const struct snapshot *snapshot)
{
    return snapshot->is_original && snapshot_is_of_span(snapshot, spool->message.original);
}

void spool_discard(struct spool *spool)
{
    draft_discard(&spool->draft);
    message_close(&spool->message);
    buf_free(&spool->start);
}

int pump_input(int fd, struct sink *sink)
{
    char block[IO_BLOCK_BYTES];
    for (size_t count, blocks = 0;; blocks++) {
        const int error = read_some(fd, block, sizeof block, &count);
        if (error || !count)
            return error;
        if (sink && !sink_write(sink, (str){block, count}))
            sink = NULL;
        if (blocks == 4)
            widen_pipe(fd, LARGE_PIPE_BYTES); /* only spares context switches */
    }
}
