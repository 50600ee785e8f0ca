/*
 * The message files of one folder, listed once and kept in memory. Mail readers rename files at any
 * time, so a listed name is only where a search for the file starts. Functions that return int give
 * 0 or an errno.
 */
#ifndef MAILDIR_INDEX_H
#define MAILDIR_INDEX_H

#include "base/names.h"
#include "system/io.h"

struct index_entry {
    const char *file; /* "cur/NAME" or "new/NAME" */
    uint32_t inode;   /* the low bits of what readdir gave */
    uint16_t unique_len;
    bool is_link;
    bool is_matched; /* for the caller, who pairs it with at most one other message */
};

struct folder_index {
    const char *folder;
    struct index_entry *entries; /* sorted by unique name */
    size_t count;
    struct arena arena;

    /* These are made when they are first needed. */
    struct index_entry **by_inode;
    struct folder_index *newer; /* a newer listing */
    struct name_list *endings;  /* such as "cur:2,S", of the files in newer listings */
};

struct index_range {
    struct index_entry *first, *end;
};

/* A message file, where it was last found. */
struct message_file {
    struct stat status; /* of the directory entry, which may be a symbolic link */
    size_t folder_len;
    char path[PATH_MAX];
};

/* The name in a file such as "cur/NAME". */
static inline str name_of_file(str file)
{
    return str_skip(file, sizeof "cur/" - 1);
}

static inline str index_entry_unique_name(const struct index_entry *entry)
{
    return (str){entry->file + sizeof "cur/" - 1, entry->unique_len};
}

/* "cur/NAME" or "new/NAME". */
static inline str message_file_in_folder(const struct message_file *file)
{
    return str_from(file->path + file->folder_len + 1);
}

static inline str message_file_name(const struct message_file *file)
{
    return name_of_file(message_file_in_folder(file));
}

/* A missing folder is empty. `folder` must outlive the index, which is to be freed in any case. */
int folder_index_read(struct folder_index *index, const char *folder);
void folder_index_free(struct folder_index *index);

/* The entries that have this unique name, and those whose unique name starts with the prefix. */
struct index_range folder_index_named(const struct folder_index *index, str unique_name);
struct index_range folder_index_prefixed(const struct folder_index *index, str prefix);
/* Entry number `skipped` of those that may have this inode, or null. */
struct index_entry *folder_index_by_inode(struct folder_index *index, ino_t inode, size_t skipped);

/*
 * Finds a file that was in the folder, under the name that it has now. `file` ends in NUL. Under a
 * new name it must have `inode`, unless that is 0. ENOENT means that it has left the folder.
 */
int folder_index_follow(struct folder_index *index, str file, ino_t inode,
                        struct message_file *found);
int folder_index_follow_entry(struct folder_index *index, const struct index_entry *entry,
                              struct message_file *found);

#endif
