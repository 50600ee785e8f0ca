/*
 * The Maildir folders that one run has met. Links can give a folder, or just its cur/ or new/, a
 * second path, so folders are compared by the device and inode of those two directories.
 */
#ifndef MODES_STORED_FOLDERS_H
#define MODES_STORED_FOLDERS_H

#include "maildir/folder.h"
#include "maildir/index.h"
#include "maildir/sync_tree.h"

struct directory_id {
    dev_t device;
    ino_t inode; /* 0 if the directory is missing */
};

enum { FOLDER_SUBDIRS = 2 };

struct known_folder {
    struct known_folder *next, *next_in_bucket;
    const char *path;           /* absolute */
    const char *keyword_folder; /* the folder whose dovecot-keywords applies to this one */
    struct directory_id subdirs[FOLDER_SUBDIRS]; /* new/ and cur/, when the folder was first met */
    const char *future_path;   /* if the folder was missing, its path after symbolic links */
    struct folder_index index; /* see known_folder_list */

    /* For runs that change mail. */
    int writing_error;    /* the errno that any change here would meet, or 0 */
    bool is_checked;      /* `writing_error` is set */
    str planned_keywords; /* the flags that the run plans to store here */
    const char *levels;   /* as in struct folder, if the run is to create it by its name */
    enum tree_membership membership; /* in the tree of the source's synchroniser */
    bool is_prepared;                /* the folder has been created, or found complete */
    bool is_probed, refuses_colons;  /* `refuses_colons` is valid once `is_probed` is set */
    bool is_synced;                  /* its directories have been synced since the listing */
    bool is_changed;               /* the run has changed the folder, and must sync it at the end */
    struct imported_copy *imports; /* see imports.h */
    size_t import_count;
};

/* A zeroed table is empty and ready. */
struct folder_table {
    struct known_folder *first;
    struct known_folder *buckets[FOLDER_NAME_BUCKETS]; /* the same folders, hashed by path */
    struct folder_names names;
    struct arena arena;
};

/* Returns the table's entry for the path, adding one if necessary. The folder need not exist. */
struct known_folder *folder_table_get(struct folder_table *table, const char *path);
/* Drops the listings of all folders but one, which may be null. They are made again on demand. */
void folder_table_forget_listings(struct folder_table *table, const struct known_folder *spared);
void folder_table_free(struct folder_table *table);

/* Reads `index`, unless that has been done. Returns 0 or an errno. */
int known_folder_list(struct known_folder *folder);
/* Identifies the subdirectory, cur/ or new/, that a file such as "cur/NAME" lies in. */
struct directory_id known_folder_subdir(const struct known_folder *folder, str file);
bool known_folder_has_subdir(const struct known_folder *folder, struct directory_id subdir);
/* Whether the two folders are the same entry, or share their cur/ or new/. */
bool known_folders_overlap(const struct known_folder *first, const struct known_folder *second);
/*
 * Predicts the errno with which adding, renaming or removing a file in the folder would fail, or
 * returns 0. ERANGE means that the folder has too few keyword letters for `flags` together with the
 * flags of earlier calls.
 */
int known_folder_check_change(struct folder_table *table, struct known_folder *folder, str flags);

#endif
