/*
 * Unless mbsync's configuration describes the tree, it is inferred. In this order, the signs are:
 *
 *   1. A synchronised INBOX in a directory above the folder: plain names (mbsync's Verbatim).
 *   2. A dot before the folder's name, or synchronised folders with dots inside it: Maildir++.
 *   3. The folder is part of the store that the settings name: that store.
 *   4. Synchronised folders beside it: plain names, and it is their inbox.
 *   5. None of these: it is the inbox of a Maildir++ tree that has no other folder yet.
 */
#include "maildir/sync_tree.h"

#include "maildir/listing.h"
#include "maildir/mbsync_tree.h"
#include "maildir/survey.h"
#include "system/io.h"

#include <string.h>

static const char *parent_of(const char *path, struct arena *arena)
{
    char parent[PATH_MAX];
    path_parent(parent, path);
    return arena_copy(arena, str_from(parent)).data;
}

static str last_name(const char *path)
{
    return str_after_last(str_from(path), '/');
}

/* The root of the Maildir++ tree that the folder plainly belongs to, or null. */
static const char *dotted_root(const char *folder, struct arena *arena)
{
    const char *root = NULL;
    for (const char *level = folder;; level = parent_of(level, arena)) {
        if (survey_directory(level, NULL, arena).has_synchronised_dotted &&
            (!root || folder_is_synchronised(level)))
            root = level;
        if (!str_starts(last_name(level), ".") || !is_maildir(parent_of(level, arena)))
            return root || level == folder ? root : level;
    }
}

/* The nearest directory above the folder that has a synchronised INBOX, or null. */
static const char *nested_root(const char *folder, struct arena *arena)
{
    for (const char *root = folder; strcmp(root, "/") != 0;) {
        root = parent_of(root, arena);
        const char *inbox = inbox_in(root, arena);
        if (inbox && (same_path(inbox, folder) || folder_is_synchronised(inbox)))
            return root;
    }
    return NULL;
}

static struct sync_tree nested_tree(const char *root, const char *inbox, const char *folder,
                                    struct arena *arena)
{
    const struct survey survey = survey_directory(root, NULL, arena);
    /* Only offlineimap writes FMD5, and by default it puts dots between levels. */
    const bool is_flat =
        !survey.nested && (survey.has_dot_inside_name || folder_has_name_with(folder, ",FMD5="));
    return (struct sync_tree){root, inbox, LAYOUT_FS, .is_flat = is_flat};
}

/*
 * Takes the tree from the settings, for a folder that shows no tree around it. `real` is the
 * folder's path after symbolic links. Returns false if the settings do not describe the folder.
 */
static bool tree_of_settings(struct sync_tree *tree, const char *folder, const char *real,
                             const struct settings *settings, struct arena *arena)
{
    const char *root = settings->maildir;
    const str inbox = str_from(settings->inbox);
    const struct survey survey = survey_directory(root, NULL, arena);
    const bool has_others = survey.has_synchronised_plain || survey.has_synchronised_dotted;
    if (!path_is_below(real, root) && !(same_path(real, inbox.data) && has_others) &&
        !(path_is_below(folder, root) && folder_is_synchronised(inbox.data)))
        return false;
    *tree = (struct sync_tree){
        root, arena_copy(arena, str_head(inbox, inbox.len - str_ends(inbox, "/"))).data,
        .layout = LAYOUT_MAILDIRPP};
    if (!survey.has_synchronised_dotted &&
        (survey.has_synchronised_plain || settings->layout == LAYOUT_FS ||
         (path_is_below(real, root) && !same_path(real, root))))
        *tree = nested_tree(root, tree->inbox, real, arena);
    return true;
}

static struct sync_tree infer_tree(const char *folder, const struct settings *settings,
                                   struct arena *arena)
{
    char followed[PATH_MAX];
    const char *real = path_resolve_links(followed, folder)
                           ? arena_copy(arena, str_from(followed)).data
                           : path_absolute(arena, folder).data;
    const char *dotted = dotted_root(real, arena), *nested = nested_root(real, arena);
    struct sync_tree tree;
    /* mbsync's Legacy layout has both kinds of name. */
    if (nested &&
        (!dotted || (settings->layout == LAYOUT_FS && same_path(settings->maildir, nested))))
        return nested_tree(nested, inbox_in(nested, arena), real, arena);
    if (dotted)
        return (struct sync_tree){dotted, dotted, .layout = LAYOUT_MAILDIRPP};
    if (tree_of_settings(&tree, folder, real, settings, arena))
        return tree;
    const char *parent = parent_of(real, arena);
    if (survey_directory(parent, real, arena).has_synchronised_plain)
        return nested_tree(parent, real, real, arena);
    return (struct sync_tree){real, real, .layout = LAYOUT_MAILDIRPP};
}

struct sync_tree sync_tree_of(const char *folder, const struct settings *settings,
                              struct arena *arena)
{
    struct sync_tree tree;
    if (!mbsync_tree_of(&tree, folder, settings->home, arena))
        tree = infer_tree(folder, settings, arena);
    tree.has_state_in_all_folders = folder_has_sync_state(folder);
    return tree;
}

/* In mbsync's Legacy layout, the names below the first level start with a dot. */
static bool has_dotted_sibling(const char *folder)
{
    struct arena arena = {0};
    const bool has_one =
        survey_directory(parent_of(folder, &arena), NULL, &arena).has_synchronised_dotted;
    arena_free(&arena);
    return has_one;
}

static bool fits_inferred_tree(const struct sync_tree *tree, const char *folder)
{
    char room[PATH_MAX];
    if (same_path(folder, tree->inbox) && is_maildir(folder) &&
        (!tree->has_state_in_all_folders || folder_has_sync_state(folder)))
        return true;
    if (!path_below(room, folder, tree->root))
        return false;
    if (folder_is_synchronised(folder))
        return true;
    const str below = str_from(room);
    if (tree->layout == LAYOUT_MAILDIRPP)
        return !below.len || (str_starts(below, ".") && !str_has(below, "/"));
    return below.len && !str_starts(below, ".") && !str_has(below, "/.") &&
           !(str_has(below, "/") && (tree->is_flat || has_dotted_sibling(folder)));
}

enum tree_membership sync_tree_membership(const struct sync_tree *tree, const char *folder)
{
    const enum tree_membership membership = tree->account ? mbsync_membership(tree->account, folder)
                                            : fits_inferred_tree(tree, folder) ? IN_TREE
                                                                               : OUT_OF_TREE;
    return membership == OUT_OF_TREE && path_is_below(folder, tree->root) ? BREAKS_TREE_LAYOUT
                                                                          : membership;
}

static void add_path_option(struct buf *out, const char *key, const char *path, const char *end)
{
    buf_printf(out, "%s-o %s=", out->len ? " " : "", key);
    buf_add_quoting(out, str_from(path), " \"#$&'()*;<>?[\\]`|");
    buf_add_text(out, end);
}

str sync_tree_options(const struct sync_tree *tree, struct arena *arena)
{
    struct buf options = {0};
    add_path_option(&options, "maildir", tree->root, "");
    buf_add_text(&options, tree->layout == LAYOUT_FS ? " -o layout=fs" : " -o layout=maildir++");
    add_path_option(&options, "inbox", tree->inbox, "/");
    buf_add_text(&options, tree->is_flat ? " -o folder_separator=/" : "");
    return buf_finish(&options, arena);
}
