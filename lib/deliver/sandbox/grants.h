/*
 * The list of paths that a confined process may use, and the functions that add to it. Each grant
 * becomes one Landlock rule.
 *
 * A grant for a directory covers everything below it, but not the target of a symbolic link there.
 * Searching whole trees for links would be too slow, so each path that the rules name is looked up
 * instead. Where the rules compute names, or name too many, only the links at the top of the
 * directory are followed. Deeper links are learnt from refused stores; see refusals.h.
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
    unsigned mailboxes; /* how many the rules name in this directory; 0 until they are counted */
    bool is_listed;     /* grant_tree has already followed the links at its top */
    bool may_close;     /* its file system is known to keep the rule without the descriptor */
};

struct grants {
    /* null if the caller only wants to learn what would be granted */
    const struct ruleset *ruleset;
    const struct settings *settings;
    struct arena *arena;
    /*
     * Paths that may lie behind links which a listing of the top would miss. Only those that the
     * rules could store in are granted.
     */
    struct str_list deep_paths;
    /*
     * Whether each folder's dovecot-keywords file is checked for being a link. Otherwise such a
     * link is found only when a store is refused.
     */
    bool checks_keywords;
    bool is_read_only; /* every grant for writing gives only read access */
    bool is_thorough;  /* every mailbox that is named is looked up, however many there are */

    /*
     * Granting fills in the members from here on. `error` is the first errno that spoils the list.
     */
    int error;
    struct need obstacle; /* its text is why the process cannot be confined, or null */
    /* Its text is a path for whose sake the whole home directory is granted, or null. */
    struct need whole_home_cause;
    bool has_listed; /* some directory was only listed, so a store may yet be refused */

    const struct need *need; /* the need that is being granted, whose place a finding cites */
    struct program_files program_files;
    struct grant *granted;
    struct name_list *listed; /* the directories that grant_links has been through */
    size_t count;
};

/* Allows the path itself, wherever it leads. Returns 0 or an errno. */
int grant_path(struct grants *grants, const char *path, enum access access);
/*
 * Allows writing to the path, unless a grant covers it already. If the path is missing, its nearest
 * existing directory is granted, so that it can be made. Returns whether it exists.
 */
bool grant_place(struct grants *grants, const char *path);
/*
 * Allows writing to `directory` + `name` if a symbolic link on the way takes it outside the grants.
 * `name` starts with a slash, or is empty.
 */
void grant_if_linked(struct grants *grants, const char *directory, const char *name);
/* Calls grant_if_linked for a Maildir folder and its parts. Returns whether the folder exists. */
bool grant_folder(struct grants *grants, const char *path);
/* Allows storing in a mailbox of any format. A path that ends in "/" is a Maildir's. */
void grant_mailbox(struct grants *grants, const char *path);
/*
 * Grants the targets of the links at the top of a granted directory and, for writing, the
 * `deep_paths` in it. If `names` is not null, only folders directly in `top` count, whose paths go
 * on with `names`, such as "/.".
 */
void grant_links(struct grants *grants, const char *top, enum access access, const char *names);
/* Allows storing in any mailbox of the directory. */
void grant_tree(struct grants *grants, const char *path);
/*
 * Returns the innermost grant for writing that is still open and holds the path, or null. Only the
 * text of the paths is compared. `*below` is set to the rest of the path.
 */
struct grant *enclosing_grant(const struct grants *grants, const char *path, str *below);
/*
 * Closes the descriptors. If the rules `are_in_force`, those that a rule may depend on stay open.
 */
void grants_close(struct grants *grants, bool are_in_force);

#endif
