/*
 * The tree of folders that a synchroniser such as mbsync keeps for one account. A message that
 * leaves it, or goes where the synchroniser does not look, is deleted from the server.
 */
#ifndef MAILDIR_SYNC_TREE_H
#define MAILDIR_SYNC_TREE_H

#include "base/settings.h"

struct sync_tree {
    const char *root;
    const char *inbox;      /* without a final slash */
    unsigned layout;        /* an enum layout */
    bool marks_all_folders; /* its synchroniser leaves a file even in an empty one */
    bool is_flat;           /* the fs layout, but with dots between the levels of a name */
};

/* The tree that a synchronised folder belongs to. The settings count where the disk is silent. */
struct sync_tree sync_tree_of(const char *folder, const struct settings *settings,
                              struct arena *arena);
/* Whether the folder, which need not exist yet, is one that the synchroniser would find. */
bool sync_tree_includes(const struct sync_tree *tree, const char *folder);
/* The options that make a run file into the tree, quoted for a shell. */
str sync_tree_options(const struct sync_tree *tree, struct arena *arena);

/* Whether the path is the directory, or lies below it by its spelling or after symbolic links. */
bool folder_is_below(const char *path, const char *directory);

#endif
