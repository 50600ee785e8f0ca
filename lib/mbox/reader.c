#include "mbox/reader.h"

#include "base/utf8.h"
#include "mbox/separator.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>

enum { LOOK_AHEAD = 8 << 10 };

/*
 * Reads the file's size under a read lock, which waits for any delivery that is under way. The lock
 * is released at once, since holding it would defer further deliveries.
 */
static int read_size(struct mbox_reader *reader)
{
    struct stat status;
    const int lock_error = lock_range(reader->fd, F_RDLCK, 0, 0);
    if (lock_error == ETIMEDOUT)
        return lock_error;
    if (RETRY(fstat(reader->fd, &status)) != 0)
        return errno;
    reader->size = (uint64_t)status.st_size;
    if (!lock_error)
        return lock_range(reader->fd, F_UNLCK, 0, 0);
    return 0; /* where locks do not work, no writer has one either */
}

struct mbox_reader *mbox_reader_open(const char *path)
{
    struct mbox_reader *reader = xcalloc(1, sizeof *reader);
    reader->fd = open_file(path, O_RDONLY | O_NONBLOCK);
    reader->error = reader->fd < 0 ? errno : read_size(reader);
    return reader;
}

void mbox_reader_close(struct mbox_reader *reader)
{
    close_quietly(reader->fd);
    free(reader);
}

void mbox_reader_seek(struct mbox_reader *reader, uint64_t offset)
{
    reader->offset = offset;
    reader->unread = STR("");
    reader->reaches_end = false;
}

/* The next line, or the next piece of a long one. Empty at the end. */
static str peek(struct mbox_reader *reader)
{
    if (reader->unread.len < LOOK_AHEAD && !reader->reaches_end && !reader->error) {
        size_t count = 0;
        reader->error =
            read_at(reader->fd, reader->offset, reader->buffer, sizeof reader->buffer, &count);
        if (reader->offset + count > reader->size)
            count = reader->offset < reader->size ? (size_t)(reader->size - reader->offset) : 0;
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
    consume(reader, line.len - utf8_skip_bom(line).len);
    while ((line = peek(reader)).len && !str_chomp(line).len)
        consume(reader, line.len);
    if (line.len && !str_starts(line, "From "))
        reader->error = EBADMSG;
    return line.len && !reader->error;
}

/*
 * A program that copies mail between mboxes may put its own From line before the one that was
 * there, and quote that. The last is the oldest, and has the true sender.
 */
static void skip_outer_from_lines(struct mbox_reader *reader)
{
    for (str line; (line = peek(reader)).len; consume(reader, line.len)) {
        str rest = str_skip(reader->unread, line.len);
        if (!str_ends(line, "\n") || !mbox_is_from_line(str_cut_line(&rest))) {
            if (mbox_is_from_line(line))
                consume(reader, str_search(line, STR("From ")));
            return;
        }
    }
}

static void read_message(struct mbox_reader *reader, struct sink *sink)
{
    skip_outer_from_lines(reader);
    str held = STR(""); /* an empty line, held back since it is dropped before a separator */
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
    if ((*fd = open_anonymous_file()) < 0)
        return errno;
    read_message(reader, buffer_stage_init(&blocks, fd_sink_init(&file, *fd)));
    sink_close(&blocks.sink);
    const int error = reader->error ? reader->error : file.error;
    if (error)
        close_quietly(*fd);
    return error;
}
