/*
 * The list of places that a confined process may use, and the ways to add to it.
 *
 * A grant for a directory covers all below it, but not what a symbolic link there leads to. Nothing
 * is searched for links. Each place that the rules name is looked up. Where they compute names, or
 * have too many, the top of the directory is listed, and refusals.h brings in the rest.
 */
#ifndef DELIVER_SANDBOX_GRANTS_H
#define DELIVER_SANDBOX_GRANTS_H

#include "base/names.h"
#include "deliver/sandbox/program_files.h"
#include "system/platform.h"

struct grant {
    struct grant *next;
    const char *path;
    enum access access;
    int fd;             /* -1 once it is closed */
    unsigned mailboxes; /* that the rules name in it; 0 until they are counted */
    bool is_listed;
    bool may_close; /* its file system is known to keep the rule without the descriptor */
};

struct grants {
    const struct ruleset *ruleset; /* null only to learn what would be granted */
    const struct settings *settings;
    struct arena *arena;
    struct str_list deep_paths; /* that a listing would miss; those that rules could use count */
    bool checks_keywords;       /* of each folder, for a link; otherwise a refusal brings that in */
    bool is_read_only;          /* so what would be granted for writing can only be read */
    bool is_thorough; /* every mailbox that is named is looked up, however many there are */

    int error;
    struct need obstacle; /* its text is why nothing is to be shut off, or null */
    struct need widest;   /* its text is a path for whose sake all of the home directory is open */
    bool has_listed;      /* so that a store may be refused */

    const struct need *need; /* that is being granted */
    struct program_files program_files;
    struct grant *granted;
    struct name_list *listed; /* the directories that grant_links has been through */
    size_t count;
};

/* Allows the path itself, wherever it leads. Returns 0 or an errno. */
int grant_path(struct grants *grants, const char *path, enum access access);
/* Allows writing to the path, or making it, unless that is allowed. Returns whether it exists. */
bool grant_place(struct grants *grants, const char *path);
/* Allows writing to what a link on the way to the named file leads to, if there is such a link. */
void grant_if_linked(struct grants *grants, const char *directory, const char *name);
/* Does that for a Maildir folder and its parts. Returns whether the folder exists. */
bool grant_folder(struct grants *grants, const char *path);
/* Allows storing in a mailbox of any format. A path that ends in "/" is a Maildir's. */
void grant_mailbox(struct grants *grants, const char *path);
/*
 * Grants what the links at the top of a granted directory lead to, and the refused paths in it.
 * If `names` is not null, only Maildir folders whose names start with it count.
 */
void grant_links(struct grants *grants, const char *top, enum access access, const char *names);
/* Allows storing in any mailbox of the directory. */
void grant_tree(struct grants *grants, const char *path);
/* The innermost granted directory that holds the path, or null. `*below` is the rest of it. */
struct grant *enclosing_grant(const struct grants *grants, const char *path, str *below);
/* Closes the descriptors, but for those that rules in force may depend on. */
void grants_close(struct grants *grants, bool are_in_force);

#endif
