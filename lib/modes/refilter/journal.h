/*
 * The journal of one run: all its changes, written and synced before the first is made. It is also
 * the list that the run then works through. docs/architecture.md has the format. Functions that
 * return int give 0 or an errno.
 */
#ifndef MODES_REFILTER_JOURNAL_H
#define MODES_REFILTER_JOURNAL_H

#include "modes/refilter/change.h"

#include <stdio.h>

/* The values stand in the journal. */
enum run_state { RUN_UNFINISHED = 'r', RUN_FINISHED = 'd', RUN_UNDONE = 'u' };

/* What the journal says of the run as a whole. */
struct run_record {
    enum run_state state;
    int64_t time;
    str source; /* as it was given */
    str store;  /* the setting maildir */
};

struct journal {
    FILE *file; /* null unless it is open; only reading goes through the stream */
    struct run_record run;
    uint64_t read_offset, size;
    struct buf unwritten;
    char *line;
    size_t line_room;
    int error;      /* the first, of reading or writing */
    size_t damaged; /* lines that were passed over, since they did not check out */
    struct arena arena;
};

/* These take over `fd`. The journal must be closed in any case. */
int journal_create(struct journal *journal, int fd, struct run_record run);
/* EPROTO for a file of another format, and EBADMSG if the record of the run is damaged. */
int journal_open(struct journal *journal, int fd);
void journal_close(struct journal *journal);

/* Adds the changes of one message. They may wait in memory until journal_sync. */
int journal_add(struct journal *journal, const struct change *changes);
/* Stands for an entry that could not be read, so that it is reported. */
void journal_add_damage(struct journal *journal);
int journal_flush(struct journal *journal);
int journal_sync(struct journal *journal);

/* The changes of the next message. Null at the end, or after an error. */
struct change *journal_next(struct journal *journal, struct arena *arena);
/* These are not synced: every reader of a journal holds it against the folders. */
int journal_set_state(struct journal *journal, const struct change *change,
                      enum change_state state);
int journal_set_run_state(struct journal *journal, enum run_state state);

#endif
