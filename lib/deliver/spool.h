/* Takes a message in, once, into a file in tmp/. Only its start stays in memory. */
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
    int error; /* the first, of writing or of reading back */

    struct buf start;
    size_t next_look; /* the length of `start` at which to look for the header's end again */
    size_t added_len;
    str from_line; /* that came, with LF; or empty */
    bool has_begun;
    struct fd_sink file;
    struct dash_map dashes;
    struct size_sink meter;
    struct source source;
    struct message message;
};

/* Set `arena`, `envelope` and `flags` in a zeroed spool first. Errors end up in `error`. */
struct sink *spool_open(struct spool *spool, const char *folder);
/* Ends the input, and sets up `message`. Returns `error`. */
int spool_finish(struct spool *spool);
/* Whether the snapshot is exactly this spool's file. */
bool spool_holds(const struct spool *spool, const struct snapshot *snapshot);
void spool_discard(struct spool *spool);

/* Copies a descriptor to its end, even after the sink has had enough. `sink` may be null. */
int pump_input(int fd, struct sink *sink);

#endif
