/* A synchronised tree as mbsync's configuration describes it. */
#ifndef MAILDIR_MBSYNC_TREE_H
#define MAILDIR_MBSYNC_TREE_H

#include "maildir/sync_tree.h"

/* Fills in the tree that holds the folder. Returns false if no channel covers the folder. */
bool mbsync_tree_of(struct sync_tree *tree, const char *folder, const char *home,
                    struct arena *arena);
/* Implements sync_tree_membership for a tree that mbsync_tree_of has found. */
enum tree_membership mbsync_membership(const struct mbsync_account *account, const char *folder);

#endif
