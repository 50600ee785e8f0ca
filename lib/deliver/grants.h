/*
 * Turns what the settings and the rules need into the places that a confined process may use.
 *
 * A grant for a directory covers all below it, but not what a symbolic link there leads to. Nothing
 * is searched for links. Each place that the rules name is looked up. Where they compute names, or
 * have too many, the top of the directory is listed, and refusals.h brings in the rest.
 */
#ifndef DELIVER_GRANTS_H
#define DELIVER_GRANTS_H

#include "base/system.h"
#include "deliver/program_files.h"
#include "deliver/rules.h"

struct grant {
    struct grant *next;
    const char *path;
    enum access access;
    int fd;             /* -1 once it is closed */
    unsigned mailboxes; /* that the rules name in it; 0 until they are counted */
    bool is_listed;
    bool may_close; /* its file system is known to keep the rule without the descriptor */
};

struct grants {
    const struct ruleset *ruleset; /* null only to learn what would be granted */
    const struct settings *settings;
    struct arena *arena;
    struct str_list deep_paths; /* that a listing would miss; those that rules could use count */
    bool is_read_only;          /* so what would be granted for writing can only be read */
    bool is_thorough; /* every mailbox that is named is looked up, however many there are */

    int error;
    struct need obstacle; /* its text is why nothing is to be shut off, or null */
    struct need widest;   /* its text is a path for whose sake all of the home directory is open */
    bool has_listed;      /* so that a store may be refused */

    const struct need *need; /* that is being granted */
    struct program_files program_files;
    struct grant *granted;
    size_t count;
};

/* The first need that no list of places can meet, or null. */
const struct need *first_obstacle(const struct needs *needs);
/* Set the first group of members of a zeroed `grants`. Where programs may run, start with this. */
void grant_programs(struct grants *grants, const struct rules *rules);
/* The inbox, and all that the rules may write or read. */
void grant_mail(struct grants *grants, const struct rules *rules);
/* The part of that which holds no mail: the state directory and the lists. */
void grant_state(struct grants *grants, const struct needs *needs);
/* A path that ends in "/" is a Maildir's. */
void grant_mailbox(struct grants *grants, const char *path);
/* `folder` is as for draft_open. */
void grant_spool(struct grants *grants, const char *folder);
/* Allows the path itself, wherever it leads. Returns 0 or an errno. */
int grant_path(struct grants *grants, const char *path, enum access access);
/* Closes the descriptors, but for those that rules in force may depend on. */
void grants_close(struct grants *grants, bool are_in_force);

#endif
