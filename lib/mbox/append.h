/* Appends to an mbox file. Functions return 0 or an errno, and are async-signal-safe. */
#ifndef MBOX_APPEND_H
#define MBOX_APPEND_H

#include "base/sink.h"
#include "system/dotlock.h"

/* The age at which a dot lock counts as stale and is broken. This is procmail's default. */
enum { MBOX_STALE_SECONDS = 1024 };

/* Zero this struct, and set any of the three flags, before mbox_open. */
struct mbox {
    int fd;
    bool has_dotlock_already; /* the caller holds the dot lock */
    bool adds_no_end;         /* no line ends are added after the content */
    bool is_raw;              /* "From " is not quoted, and no line ends are added in front */
    struct dotlock lock;
    struct timespec read_at; /* the file's access time when it was locked */
    struct undo truncation;  /* cuts the file back to its old size if the delivery fails */
};

/* Opens or creates the file, and takes its dot lock and fcntl lock. A failure leaves it closed. */
int mbox_open(struct mbox *mbox, const char *path);
/*
 * Appends the From line and the content, and syncs the file. `from_line` ends in LF, or is empty if
 * the content is not a whole message. A failure leaves the file as it was. After a success,
 * `truncation` is on the undo list.
 */
int mbox_append(struct mbox *mbox, str from_line, const struct content *content);
/*
 * Unlocks and closes the file. First take `truncation` off the undo list, by keeping or withdrawing
 * the copy, since it uses the descriptor.
 */
void mbox_close(struct mbox *mbox);

#endif
