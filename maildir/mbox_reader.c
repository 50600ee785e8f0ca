#include "maildir/mbox_reader.h"

#include <errno.h>

enum { LOOK_AHEAD = 1024 };

/* The next line, or the next piece of a long one. Empty at the end. */
static str peek(struct mbox_reader *reader)
{
    if (reader->unread.len < LOOK_AHEAD && !reader->error) {
        size_t count = 0;
        reader->error =
            read_at(reader->fd, reader->offset, reader->buffer, sizeof reader->buffer, &count);
        reader->unread = (str){reader->buffer, count};
    }
    str rest = reader->unread;
    return reader->error ? STR("") : str_cut_line(&rest);
}

static void consume(struct mbox_reader *reader, size_t count)
{
    reader->unread = str_skip(reader->unread, count);
    reader->offset += count;
}

/* Not every writer quotes "From " in bodies, so a separator must also hold a time of day. */
static bool is_separator(str line)
{
    for (size_t i = 6; str_starts(line, "From ") && i < line.len; i++)
        if (line.data[i] == ':' && is_digit(line.data[i - 1]) && is_digit(str_at(line, i + 1)))
            return true;
    return false;
}

bool mbox_has_message(struct mbox_reader *reader)
{
    str line;
    while ((line = peek(reader)).len && !str_chomp(line).len)
        consume(reader, line.len);
    if (line.len && !str_starts(line, "From "))
        reader->error = EBADMSG;
    return line.len && !reader->error;
}

void mbox_read_message(struct mbox_reader *reader, struct sink *sink)
{
    str held = STR(""); /* an empty line, which belongs to the mbox if a separator follows */
    bool starts_line = true;
    for (str line; (line = peek(reader)).len && !(held.len && is_separator(line));
         consume(reader, line.len)) {
        sink_write(sink, held);
        held = !starts_line || str_chomp(line).len ? STR("")
               : line.len == 2                     ? STR("\r\n")
                                                   : STR("\n");
        if (!held.len)
            sink_write(sink, str_skip(line, starts_line && str_starts(line, ">From ")));
        starts_line = str_ends(line, "\n");
    }
}
