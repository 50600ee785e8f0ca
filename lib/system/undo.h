/*
 * The list of what must be taken back if the process has to end now. Entries live in their
 * owners, so nothing is allocated, and every function is async-signal-safe.
 */
#ifndef SYSTEM_UNDO_H
#define SYSTEM_UNDO_H

#include <sys/types.h>

enum undo_kind {
    UNDO_SCRATCH,   /* a temporary or lock file: always removed */
    UNDO_CHILD,     /* a running process group: always killed */
    UNDO_PUBLISHED, /* a delivered file: removed unless the delivery stands */
    UNDO_APPENDED,  /* a grown mbox: cut back unless the delivery stands */
};

struct undo {
    enum undo_kind kind;
    const char *path;
    pid_t pid;
    int fd;
    off_t size;
    struct undo *volatile next;
};

void undo_push(struct undo *entry);
/* Both ignore an entry that is not listed. */
void undo_cancel(struct undo *entry);
void undo_now(struct undo *entry);
/* Takes back every stored copy, or lets them all stand. */
void undo_withdraw_copies(void);
void undo_keep_copies(void);
void undo_all_but(const struct undo *spared);

#endif
