/*
 * The cleanup list: what must be taken back if the process has to end right now. (It has nothing to
 * do with the option --undo.)
 *
 * Code that creates a temporary file, takes a dot lock, starts a program or stores a copy of the
 * message pushes an entry here. In the normal course it later calls undo_now to clean up, or
 * undo_cancel to keep the result. After a crash, a fatal signal or lack of memory, deliver/rescue.c
 * performs the entries that are left, newest first. That releases the locks, and withdraws the
 * copies that the mail server's next attempt would duplicate, unless undo_keep_copies has let them
 * stand. The list is only in memory, and does not help after SIGKILL or a power cut.
 *
 * A signal handler may walk the list between any two instructions. Therefore:
 * - Every function here is async-signal-safe, and the list changes by single pointer stores.
 * - Nothing is allocated. An entry lives in its owner's struct or stack frame. It must be complete
 *   before undo_push, and it and its path or descriptor must stay valid while it is listed.
 * - An entry leaves the list only after it is performed, so a handler may perform it again.
 */
#ifndef SYSTEM_UNDO_H
#define SYSTEM_UNDO_H

#include <sys/types.h>

enum undo_kind {
    UNDO_SCRATCH,   /* a temporary or lock file: always removed */
    UNDO_CHILD,     /* a running process group: always killed */
    UNDO_PUBLISHED, /* a delivered file: removed unless undo_keep_copies was called */
    UNDO_APPENDED,  /* an mbox that was appended to: truncated, with the same exception */
};

struct undo {
    enum undo_kind kind;
    const char *path; /* for UNDO_SCRATCH and UNDO_PUBLISHED */
    pid_t pid;        /* for UNDO_CHILD */
    int fd;           /* for UNDO_APPENDED */
    off_t size;       /* for UNDO_APPENDED: the size before the append */
    struct undo *volatile next;
};

/* Lists an entry, which must not be listed already. */
void undo_push(struct undo *entry);
/*
 * undo_cancel takes an entry off the list, and undo_now performs it first. Both ignore an entry
 * that is not listed.
 */
void undo_cancel(struct undo *entry);
void undo_now(struct undo *entry);
/* These call undo_now, or undo_cancel, on every UNDO_PUBLISHED and UNDO_APPENDED entry. */
void undo_withdraw_copies(void);
void undo_keep_copies(void);
/* Calls undo_now on every entry except `spared`, which may be null. */
void undo_all_but(const struct undo *spared);

#endif
