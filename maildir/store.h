/*
 * Puts a message into a Maildir: written in tmp/, synced, then linked into place. Functions
 * return 0 or an errno. Without compression they are async-signal-safe.
 * A group that may write to a folder gets the same rights to what is made in it.
 */
#ifndef MAILDIR_STORE_H
#define MAILDIR_STORE_H

#include "base/sink.h"
#include "system/io.h"
#include "system/undo.h"

#define SYSTEM_TMP "/tmp"
#define NO_FLAGS_FORMAT "no flags are set in %s: its file names cannot hold a colon"

/* A file in tmp/. It is removed when the process ends, whichever way. */
struct draft {
    char path[PATH_MAX];
    int fd;
    struct sizes sizes; /* of the uncompressed message */
    bool is_sealed;
    bool has_sharing;       /* a folder has been given this very file, so its rights are settled */
    struct sharing sharing; /* of that folder */
    struct undo removal;
};

/* A published file. It is withdrawn if the delivery fails. */
struct copy {
    char path[PATH_MAX];
    struct undo withdrawal;
    bool lacks_flags; /* set by maildir_publish, if the name could not hold them */
};

/* Creates only the folder's own directory. It is shared like its parent, if that is a Maildir. */
int maildir_create_top(const char *folder);
int maildir_create(const char *folder);
/* Makes renames and removals in the folder durable. */
int maildir_sync(const char *folder);

/* Creates the Maildir too, if it is missing. A null one stands for SYSTEM_TMP. */
int draft_open(struct draft *draft, const char *folder);
int draft_write(struct draft *draft, const struct content *content, bool compress);
/* Syncs the file, and learns what closing it would report. The descriptor stays open. */
int draft_seal(struct draft *draft);
void draft_discard(struct draft *draft);

/*
 * Seals a draft and links it into the folder, or copies it where links are impossible, and syncs
 * the directory. With flag `letters` it goes to cur/, else to new/. `name` may be null for a new
 * one.
 */
int maildir_publish(struct draft *draft, const char *folder, const char *name, const char *letters,
                    struct copy *copy);
/* Finds out with a file in tmp/. In doubt it says no. */
bool maildir_refuses_colons(const char *folder);
/*
 * Gives the file at `from` a second name. It makes a copy with the same time if the file cannot
 * have one, or lacks rights that the folder gives its group.
 */
int maildir_link(const char *from, const char *folder, const char *to);

/* The paths to try for a file: `wanted` if it is set, and then numbers between two texts. */
struct numbering {
    const char *wanted, *prefix, *suffix;
    uint64_t first; /* the number of the first attempt, even if `wanted` takes its place */
};
/* Stores in a directory that is no Maildir. The file is written under a name that starts with a
 * dot. */
int directory_store(const char *directory, const struct content *content,
                    struct numbering numbering, struct copy *copy);

#endif
