/* Reads every message of some folders, and changes nothing. */
#ifndef TOOLS_AUDIT_WALK_H
#define TOOLS_AUDIT_WALK_H

#include "deliver/request.h"
#include "mail/stored.h"

struct visit {
    struct stored_message stored;
    const char *folder; /* its path */
    const char *name;
    str flags;
    int64_t arrival;
    struct arena *arena; /* for this message */
};

struct walk {
    void (*visit)(struct walk *walk, struct visit *visit);
    const struct request *request;
    const char *inbox;
    size_t seen, failed, total; /* the last is known only for a progress bar */
};

/* Without names, the inbox and all of the Maildir. Failures are reported and counted. */
void walk_folders(struct walk *walk, char *const *names, size_t count);

#endif
