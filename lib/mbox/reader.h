/* Reads an mbox file one message at a time, through a fixed buffer. */
#ifndef MBOX_READER_H
#define MBOX_READER_H

#include "base/io.h"
#include "base/sink.h"

struct mbox_reader {
    int fd, error;
    uint64_t offset; /* of `unread` */
    str unread;
    bool reaches_end;
    char buffer[IO_BLOCK_BYTES];
};

/* Whether another message follows. If the file is no mbox, `error` becomes EBADMSG. */
bool mbox_has_message(struct mbox_reader *reader);
/*
 * Puts the next message into a nameless file for the caller to close: with its From line, and
 * without the quoting of later ones. Returns 0, or an errno and no file.
 */
int mbox_extract_message(struct mbox_reader *reader, int *fd);

#endif
