/* Turns what the settings and the rules need into the places that a confined delivery may use. */
#ifndef DELIVER_GRANTS_H
#define DELIVER_GRANTS_H

#include "base/system.h"
#include "deliver/program_files.h"
#include "deliver/rules.h"

struct grants {
    const struct ruleset *ruleset; /* null only to learn what would be granted */
    const struct settings *settings;
    struct arena *arena;

    int error;
    struct need obstacle; /* its text is why nothing can be shut off, or null */
    struct need widest;   /* its text is a path for whose sake all of the home directory is open */

    const struct need *need; /* that is being granted */
    struct program_files program_files;
    struct tree *trees;
    size_t entries_seen;
};

/* The first need that no list of places can meet, or null. */
const struct need *first_obstacle(const struct needs *needs);
/* Set the first three members of a zeroed `grants`. */
void grant_mail(struct grants *grants, const struct rules *rules);
/* `folder` is as for draft_open. */
void grant_spool(struct grants *grants, const char *folder);
/* Time zones, locales and the modules of iconv. */
void grant_libc(struct grants *grants);

#endif
