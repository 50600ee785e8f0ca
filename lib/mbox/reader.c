#include "mbox/reader.h"

#include "base/utf8.h"
#include "mbox/separator.h"

#include <errno.h>

enum { LOOK_AHEAD = 8 << 10 };

/* The next line, or the next piece of a long one. Empty at the end. */
static str peek(struct mbox_reader *reader)
{
    if (reader->unread.len < LOOK_AHEAD && !reader->reaches_end && !reader->error) {
        size_t count = 0;
        reader->error =
            read_at(reader->fd, reader->offset, reader->buffer, sizeof reader->buffer, &count);
        reader->unread = (str){reader->buffer, count};
        reader->reaches_end = count < sizeof reader->buffer;
    }
    str rest = reader->unread;
    return reader->error ? STR("") : str_cut_line(&rest);
}

static void consume(struct mbox_reader *reader, size_t count)
{
    reader->unread = str_skip(reader->unread, count);
    reader->offset += count;
}

bool mbox_has_message(struct mbox_reader *reader)
{
    str line = peek(reader);
    consume(reader, line.len - utf8_skip_mark(line).len);
    while ((line = peek(reader)).len && !str_chomp(line).len)
        consume(reader, line.len);
    if (line.len && !str_starts(line, "From "))
        reader->error = EBADMSG;
    return line.len && !reader->error;
}

static void read_message(struct mbox_reader *reader, struct sink *sink)
{
    str held = STR(""); /* an empty line, which belongs to the mbox if a separator follows */
    bool starts_line = true;
    const uint64_t start = reader->offset;
    for (str line; (line = peek(reader)).len; consume(reader, line.len)) {
        if (starts_line && reader->offset > start && mbox_is_separator(reader->unread, held.len))
            break;
        sink_write(sink, held);
        held = !starts_line || str_chomp(line).len ? STR("")
               : line.len == 2                     ? STR("\r\n")
                                                   : STR("\n");
        if (!held.len)
            sink_write(sink, str_skip(line, starts_line && str_starts(line, ">From ")));
        starts_line = str_ends(line, "\n");
    }
}

int mbox_extract_message(struct mbox_reader *reader, int *fd)
{
    struct fd_sink file;
    struct stage blocks;
    if ((*fd = open_nameless()) < 0)
        return errno;
    read_message(reader, buffer_stage_init(&blocks, fd_sink_init(&file, *fd)));
    sink_close(&blocks.sink);
    const int error = reader->error ? reader->error : file.error;
    if (error)
        close_quietly(*fd);
    return error;
}
