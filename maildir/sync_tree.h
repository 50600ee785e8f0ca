/*
 * The tree of folders that a synchroniser such as mbsync keeps for one account. A message that
 * leaves it, or goes where the synchroniser does not look, is deleted from the server.
 */
#ifndef MAILDIR_SYNC_TREE_H
#define MAILDIR_SYNC_TREE_H

#include "system/settings.h"

struct sync_tree {
    const char *root;
    const char *inbox;             /* without a final slash */
    unsigned layout;               /* an enum layout */
    bool is_flat;                  /* the fs layout, but with dots between the levels of a name */
    bool has_state_in_all_folders; /* the synchroniser keeps a file even in empty folders */
    /* Both are null if the tree is only inferred from the folders on disk. */
    const struct mbsync_account *account;
    const char *config_file;
};

enum tree_membership {
    MEMBERSHIP_UNKNOWN, /* not looked up yet */
    IN_TREE,
    OUT_OF_TREE,
    BREAKS_TREE_LAYOUT, /* below the tree's root, but named against its layout */
    NOT_IN_PATTERNS,    /* no channel of the account covers the folder */
    NOT_ON_SERVER,      /* not synchronised yet, and the channel will not create it there */
};

/* The tree that a synchronised folder belongs to. */
struct sync_tree sync_tree_of(const char *folder, const struct settings *settings,
                              struct arena *arena);
/* Whether the synchroniser would upload mail from the folder, which need not exist yet. */
enum tree_membership sync_tree_membership(const struct sync_tree *tree, const char *folder);
/* The options that make a run file into the tree, quoted for a shell. */
str sync_tree_options(const struct sync_tree *tree, struct arena *arena);

#endif
