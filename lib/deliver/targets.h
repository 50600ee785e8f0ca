/* Resolves a plan's destinations to the Maildirs and mbox files that get a copy. */
#ifndef DELIVER_TARGETS_H
#define DELIVER_TARGETS_H

#include "maildir/folder.h"
#include "sieve/plan.h"

struct target {
    struct target *next;
    struct folder folder; /* `levels` is null for a path */
    bool is_mbox, is_inbox;
    const struct action *action;
    str flags;
    const char *fallback_reason; /* why this copy goes to the inbox instead, or null */
};

struct router {
    const struct settings *settings;
    struct arena *arena;
    const char *inbox;          /* a Maildir if it ends in a slash, else an mbox */
    const char *keep_folder;    /* where keep goes instead of the inbox, or null */
    struct folder_names *names; /* a cache of folder look-ups; may be null */
};

/* Fills in `folder` for a folder's name. Returns why the name is unusable, or null. */
const char *router_find_folder(const struct router *router, str name, struct folder *folder);
/* Never returns null: a destination that cannot be used gives the inbox, with `fallback_reason`
 * set. */
struct target *target_for(const struct router *router, const struct action *action);
struct target *inbox_target(const struct router *router, const struct action *action);
/* Lists the targets of the plan's stores. Stores that lead to the same place share one target. */
struct target *plan_targets(const struct router *router, const struct plan *plan);
bool same_place(const struct target *first, const struct target *second);
/* Returns the target's name for the log. */
str target_name(const struct target *target);

#endif
