/* Turns a plan's destinations into directories and files, each at most once. */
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
    const char *detour; /* why this copy goes to the inbox instead, or null */
};

struct router {
    const struct settings *settings;
    struct arena *arena;
    const char *inbox;          /* a Maildir if it ends in a slash, else an mbox */
    const char *keep_folder;    /* where keep goes instead of the inbox, or null */
    struct folder_names *names; /* may be null */
};

/* Returns why the name is unusable, or null. */
const char *router_find_folder(const struct router *router, str name, struct folder *folder);
struct target *target_for(const struct router *router, const struct action *action);
struct target *inbox_target(const struct router *router, const struct action *action);
/* One for each place that the plan stores in. */
struct target *plan_targets(const struct router *router, const struct plan *plan);
bool same_place(const struct target *first, const struct target *second);
/* What the log calls it. */
str target_name(const struct target *target);

#endif
