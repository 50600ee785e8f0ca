/* Reads an mbox file one message at a time, through a fixed buffer. */
#ifndef MBOX_READER_H
#define MBOX_READER_H

#include "base/sink.h"
#include "system/io.h"

struct mbox_reader {
    int fd, error;
    uint64_t size;    /* the size at opening; anything appended later may be half written */
    uint64_t offset;  /* the file offset of `unread` */
    str unread;       /* the part of `buffer` that has not been consumed */
    bool reaches_end; /* `unread` runs to the end of the file */
    char buffer[IO_BLOCK_BYTES];
};

/* Returns a reader even if the file cannot be opened; `error` then says why. */
struct mbox_reader *mbox_reader_open(const char *path);
void mbox_reader_close(struct mbox_reader *reader);
/* Goes to an offset at which a message was found before. */
void mbox_reader_seek(struct mbox_reader *reader, uint64_t offset);
/* Whether another message follows. If the file is no mbox, `error` becomes EBADMSG. */
bool mbox_has_message(struct mbox_reader *reader);
/*
 * Copies the next message into a nameless file, which the caller must close. The copy starts with
 * one From line, and ">From " in later lines is unquoted. Returns 0, or an errno and no file.
 */
int mbox_extract_message(struct mbox_reader *reader, int *fd);

#endif
