/* Appends to an mbox file. Functions return 0 or an errno, and are async-signal-safe. */
#ifndef MBOX_APPEND_H
#define MBOX_APPEND_H

#include "base/sink.h"
#include "system/dotlock.h"

/* When a dot lock is broken. This is procmail's default. */
enum { MBOX_STALE_SECONDS = 1024 };

struct mbox {
    int fd;
    bool has_dotlock_already; /* the caller holds it */
    bool adds_no_end;         /* the content ends as it is to end in the file */
    bool is_raw;              /* nor is anything quoted, or put before it */
    struct dotlock lock;
    struct timespec read_at;
    struct undo truncation; /* in force until the delivery stands */
};

/* Opens or creates the file and takes both locks. After a failure it is closed. */
int mbox_open(struct mbox *mbox, const char *path);
/* `from_line` ends in LF, or is empty for what is no message. After a failure the file is as it
 * was. */
int mbox_append(struct mbox *mbox, str from_line, const struct content *content);
/* Settle `truncation` first. */
void mbox_close(struct mbox *mbox);

#endif
