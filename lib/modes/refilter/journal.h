/*
 * The journal of one refilter: a write-ahead log of its changes. The run adds every planned change,
 * syncs the file, and then reads the changes back to make them. --undo and --history read the same
 * file later. A message's changes are on consecutive lines, in the order in which they are to be
 * made, and each line has a checksum. docs/architecture.md has the format.
 *
 * What must stay true:
 *
 *   - No change is made before its line is on disk, so --undo knows of it even after a crash.
 *   - Lines are only appended. Afterwards only a line's first byte, its state, is overwritten. The
 *     checksum does not cover that byte, and a write of one byte cannot be torn.
 *   - A line proves that a change was planned, not that it was made. Success is not recorded, and a
 *     crash may lose a new state, so --undo checks each change against the folders (inverse.h).
 *
 * Functions that return int give 0 or an errno.
 */
#ifndef MODES_REFILTER_JOURNAL_H
#define MODES_REFILTER_JOURNAL_H

#include "modes/refilter/change.h"

#include <stdio.h>

/* These values are written to the journal, so they must not change. */
enum run_state { RUN_UNFINISHED = 'r', RUN_FINISHED = 'd', RUN_UNDONE = 'u' };

/* What the journal says of the run as a whole. */
struct run_record {
    enum run_state state;
    int64_t time;
    str source; /* the argument of --refilter */
    str store;  /* the Maildir's path, from the setting `maildir` */
};

struct journal {
    FILE *file; /* null unless it is open; only reading goes through the stream */
    struct run_record run;
    uint64_t read_offset, size; /* the offsets of the next line to read, and of the next write */
    struct buf unwritten;       /* lines that wait for journal_flush */
    char *line;
    size_t line_room;
    int error;      /* the first errno of reading or appending; it stops both */
    size_t damaged; /* how many lines were skipped as malformed or for a wrong checksum */
    struct arena arena;
};

/* journal_create and journal_open take ownership of `fd`. Call journal_close even if they fail. */
int journal_create(struct journal *journal, int fd, struct run_record run);
/* Returns EPROTO for a file of another format, and EBADMSG if the record of the run is damaged. */
int journal_open(struct journal *journal, int fd);
void journal_close(struct journal *journal);

/* Adds the changes of one message. They may wait in memory until journal_sync. */
int journal_add(struct journal *journal, const struct change *changes);
/* Adds an invalid line in place of an unreadable format 1 entry, so that readers report damage. */
void journal_add_damage(struct journal *journal);
/* Writes the lines that wait in memory. journal_sync also makes them durable. */
int journal_flush(struct journal *journal);
int journal_sync(struct journal *journal);

/* Returns the list of the next message's changes, or null at the end or after an error. */
struct change *journal_next(struct journal *journal, struct arena *arena);
/* These overwrite a state letter, and do not sync it. `change` must come from journal_next. */
int journal_set_state(struct journal *journal, const struct change *change,
                      enum change_state state);
int journal_set_run_state(struct journal *journal, enum run_state state);

#endif
