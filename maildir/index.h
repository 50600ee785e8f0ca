/*
 * The message files of one folder, listed once and kept in memory. Mail readers rename files at any
 * time, so a listed name may be out of date: folder_index_follow finds the present one. Functions
 * that return int give 0 or an errno.
 */
#ifndef MAILDIR_INDEX_H
#define MAILDIR_INDEX_H

#include "base/names.h"
#include "system/io.h"

struct index_entry {
    const char *file;    /* "cur/NAME" or "new/NAME" */
    uint32_t inode;      /* the low 32 bits of the inode number that readdir gave */
    uint16_t unique_len; /* the length of the unique name at the start of NAME */
    bool is_link;
    bool is_matched; /* set by the caller once it has paired this file with another message */
};

struct folder_index {
    const char *folder;
    struct index_entry *entries; /* sorted by unique name */
    size_t count;
    struct arena arena;

    /* The members below are filled in when they are first needed. */
    struct index_entry **by_inode;
    struct folder_index *newer; /* a newer listing, made to find renamed files */
    /* The directories and infos seen in newer listings, such as "cur:2,S". */
    struct name_list *endings;
};

struct index_range {
    struct index_entry *first, *end;
};

/* A message file, where it was last found. */
struct message_file {
    struct stat status; /* of the directory entry, which may be a symbolic link */
    size_t folder_len;  /* the length of the folder's path at the start of `path` */
    char path[PATH_MAX];
};

/* Returns the NAME of "cur/NAME" or "new/NAME". */
static inline str name_of_file(str file)
{
    return str_skip(file, sizeof "cur/" - 1);
}

static inline str index_entry_unique_name(const struct index_entry *entry)
{
    return (str){entry->file + sizeof "cur/" - 1, entry->unique_len};
}

/* The file's path relative to its folder: "cur/NAME" or "new/NAME". */
static inline str message_file_in_folder(const struct message_file *file)
{
    return str_from(file->path + file->folder_len + 1);
}

static inline str message_file_name(const struct message_file *file)
{
    return name_of_file(message_file_in_folder(file));
}

/*
 * Lists the folder; a missing one counts as empty. `folder` must outlive the index. Free the index
 * even after an error.
 */
int folder_index_read(struct folder_index *index, const char *folder);
void folder_index_free(struct folder_index *index);

/* The entries that have this unique name, and those whose unique name starts with the prefix. */
struct index_range folder_index_named(const struct folder_index *index, str unique_name);
struct index_range folder_index_prefixed(const struct folder_index *index, str prefix);
/* Returns an entry whose low inode bits match, after skipping `skipped` such entries; or null. */
struct index_entry *folder_index_by_inode(struct folder_index *index, ino_t inode, size_t skipped);

/*
 * Finds a listed file ("cur/NAME" or "new/NAME", ended by a NUL) under its present name. If the
 * file has been renamed, it must have `inode`, unless that is 0. Returns ENOENT if the file has
 * left the folder, and EBUSY if it is renamed faster than it can be found.
 */
int folder_index_follow(struct folder_index *index, str file, ino_t inode,
                        struct message_file *found);
/* Like folder_index_follow, for an entry of the index. */
int folder_index_follow_entry(struct folder_index *index, const struct index_entry *entry,
                              struct message_file *found);

#endif
