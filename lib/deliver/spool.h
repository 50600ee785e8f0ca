/* Writes an incoming message to a file in tmp/, in one pass. Only its start stays in memory. */
#ifndef DELIVER_SPOOL_H
#define DELIVER_SPOOL_H

#include "mail/envelope.h"
#include "mail/message.h"
#include "maildir/store.h"

struct spool {
    struct sink sink;
    struct spool *next;
    struct draft draft;
    const char *folder;
    struct arena *arena;
    struct envelope *envelope;
    const struct envelope_flags *flags; /* null if the envelope is already known */
    bool adds_no_return_path;
    int error; /* the first errno from writing the file or reading it back */

    struct buf start; /* the first bytes, which are held back until the header is complete */
    size_t next_look; /* the length of `start` at which to look for the header's end again */
    size_t added_len; /* the length of the field that spooling put in front */
    str from_line;    /* the mbox From line that came with the message, ending in LF; or empty */
    bool has_begun;   /* `start` has been written, and further input goes straight to the file */
    struct fd_sink file;
    struct dash_map dashes;
    struct size_sink meter;
    struct source source;
    struct message message;
};

/*
 * Creates the file in the tmp/ of `folder`, and returns the sink that takes the message. The spool
 * must be zeroed, with `arena`, `envelope` and `flags` set. Errors end up in `error`.
 */
struct sink *spool_open(struct spool *spool, const char *folder);
/* Ends the input, and sets up `message`. Returns `error`. */
int spool_finish(struct spool *spool);
/* Whether the snapshot is exactly this spool's file. */
bool spool_holds(const struct spool *spool, const struct snapshot *snapshot);
void spool_discard(struct spool *spool);

/*
 * Copies `fd` to `sink`, which may be null. It reads to the end even after the sink has stopped
 * taking data. Returns 0, or the errno of a failed read.
 */
int pump_input(int fd, struct sink *sink);

#endif
