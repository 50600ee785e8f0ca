/* Finds a folder's existing copy of a message, or an unused name for a new copy. */
#ifndef MODES_REFILTER_COPIES_H
#define MODES_REFILTER_COPIES_H

#include "modes/stored/folders.h"

/* Compares two files byte by byte, following symbolic links. Returns 0 or an errno. */
int files_compare(const char *first, const char *second, bool *are_same);
/*
 * Finds out whether `copy` would still lead to a file if `file` were removed. It would not if both
 * are one directory entry under two paths, or if it is a symbolic link to that. Returns 0 or an
 * errno.
 */
int check_independence(const struct message_file *copy, const struct message_file *file,
                       bool *is_independent);

/* What find_copy looks for: a copy of `file` in `folder`. */
struct copy_search {
    struct known_folder *folder;
    const struct message_file *file;
    /* Decides whether a copy with the right bytes is acceptable. If null, any is. */
    bool (*accepts)(const struct message_file *copy, const void *context);
    const void *context;
    /*
     * If set, a symbolic link to a file that may not be read counts as a copy without a comparison.
     * The caller must then not remove the original because of that copy.
     */
    bool trusts_links;
};

/*
 * Looks for a file with the same bytes: one with the given unique name, which may have got a number
 * after it, or a hard link of any name. Entries that are matched already are passed over. Returns 0
 * or an errno, which is EAGAIN if `file` has just been renamed. Without a copy, `*entry` is null.
 */
int find_copy(const struct copy_search *search, str unique_name, struct index_entry **entry,
              struct message_file *copy);
/* Whether the file has the flag \Deleted, and so may be expunged at any moment. */
bool has_deleted_flag(const struct message_file *file);

/*
 * Returns a unique name that no file in `target` has: the one given, or that with "-2" or a higher
 * number after it. `source`, if not null, is the index in which the message is entry `position`; no
 * other entry of that index is then given the same name.
 */
str unused_name(str unique_name, const struct folder_index *target,
                const struct folder_index *source, size_t position, struct arena *arena);

#endif
