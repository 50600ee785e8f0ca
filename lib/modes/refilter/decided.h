/*
 * What --new remembers: the digest of every message that it has decided on. Nothing is ever
 * forgotten. docs/architecture.md has the format. Functions that return int give 0 or an errno.
 */
#ifndef MODES_REFILTER_DECIDED_H
#define MODES_REFILTER_DECIDED_H

#include "mail/digest.h"

struct decided {
    const char *path;
    int fd;         /* -1 if there is no file yet */
    uint64_t id;    /* random, so it changes if the file is deleted and made again */
    bool has_grown; /* a digest was added, so the file needs a sync */
};

/*
 * Opens the file; with `writes`, a missing one is created. Returns EPROTO if the file is damaged or
 * of another format. Call decided_close even after an error.
 */
int decided_open(struct decided *decided, const char *path, bool writes);
int decided_has(const struct decided *decided, struct digest digest, bool *is_there);
int decided_add(struct decided *decided, struct digest digest);
int decided_sync(struct decided *decided);
void decided_close(struct decided *decided);

#endif
