/* Finds the copy that a folder has of a message, or a name for a new one. */
#ifndef MODES_REFILTER_COPIES_H
#define MODES_REFILTER_COPIES_H

#include "modes/stored/folders.h"

/* Sets `*are_same`, and returns 0 or an errno. Symbolic links are followed. */
int files_compare(const char *first, const char *second, bool *are_same);
/*
 * Finds out whether `copy` would still lead to a file if `file` were removed. It would not if both
 * are one directory entry under two paths, or if it is a symbolic link to that. Returns 0 or an
 * errno.
 */
int check_independence(const struct message_file *copy, const struct message_file *file,
                       bool *is_independent);

struct copy_search {
    struct known_folder *folder;
    const struct message_file *file;
    /* Whether a copy will do. Null takes any. */
    bool (*accepts)(const struct message_file *copy, const void *context);
    const void *context;
    /* Whether a symbolic link that may not be read counts. Then no file may go on its account. */
    bool trusts_links;
};

/*
 * Looks for a file with the same bytes: one with the given unique name, which may have got a number
 * after it, or a hard link of any name. Entries that are matched already are passed over. Returns 0
 * or an errno, which is EAGAIN if `file` has just been renamed. Without a copy, `*entry` is null.
 */
int find_copy(const struct copy_search *search, str unique_name, struct index_entry **entry,
              struct message_file *copy);
/* Whether it has the flag \Deleted, and so may be gone at any moment. */
bool has_deleted_flag(const struct message_file *file);

/*
 * A unique name that no file in `target` has: the one given, or that with "-2" or more after it.
 * `source` may be null; if not, no other file of it is given the same name.
 */
str unused_name(str unique_name, const struct folder_index *target,
                const struct folder_index *source, size_t position, struct arena *arena);

#endif
