/*
 * Stores a message in a Maildir so that it survives a crash. Every store takes these steps:
 *
 *   1. The message is written to a draft, a new file in tmp/ (draft_open, draft_write).
 *   2. The draft is synced, and checked for errors that only a close reports (draft_seal).
 *   3. It is linked into new/ or cur/, and that directory is synced (maildir_publish). Where a link
 *      is impossible, a synced copy is renamed into place instead.
 *
 * What must stay true: a mail reader never sees a partial file, an existing file is never replaced,
 * and maildir_publish succeeds only when both the data and the name are on disk. Drafts and
 * published copies are on the undo list (system/undo.h), so that a failed delivery can remove them.
 * That list points into the structs below, which must not move while they are on it.
 *
 * A group that may write to a folder gets the same rights to what is made in it. Functions that
 * return int give 0 or an errno. Without compression they are async-signal-safe, since
 * deliver/rescue.c publishes the spool from a signal handler.
 */
#ifndef MAILDIR_STORE_H
#define MAILDIR_STORE_H

#include "base/sink.h"
#include "system/io.h"
#include "system/undo.h"

#define SYSTEM_TMP "/tmp"
#define NO_FLAGS_FORMAT "no flags are set in %s: its file names cannot hold a colon"

/* A message file in tmp/. draft_discard removes it, and so does the undo list on a sudden exit. */
struct draft {
    char path[PATH_MAX];
    int fd;
    struct sizes sizes;     /* of the uncompressed message */
    bool is_sealed;         /* draft_seal has succeeded */
    bool has_sharing;       /* the first folder to get a link has set the file's group rights */
    struct sharing sharing; /* the group rights of that folder */
    struct undo removal;
};

/*
 * A published file. It stays on the undo list until the caller keeps or withdraws it, as with
 * undo_keep_copies or undo_withdraw_copies.
 */
struct copy {
    char path[PATH_MAX];
    struct undo withdrawal;
    bool lacks_flags; /* set by maildir_publish, if the name could not hold them */
};

/* Creates only the folder's own directory. It is shared like its parent, if that is a Maildir. */
int maildir_create_top(const char *folder);
/* Creates whatever is missing of the folder and its tmp/, cur/ and new/. */
int maildir_create(const char *folder);
/* Makes renames and removals in the folder durable. */
int maildir_sync(const char *folder);

/*
 * Creates an empty draft in the folder's tmp/, and the folder too if it is missing. If `folder` is
 * null, the draft goes into SYSTEM_TMP.
 */
int draft_open(struct draft *draft, const char *folder);
int draft_write(struct draft *draft, const struct content *content, bool compress);
/* Syncs the file, and returns any error that closing it would report. The draft stays open. */
int draft_seal(struct draft *draft);
/* Closes the draft and removes its name in tmp/. Published copies are not affected. */
void draft_discard(struct draft *draft);

/*
 * Seals a draft, links it into the folder (or copies it where links are impossible), and syncs the
 * directory. The file goes to cur/ if there are flag `letters`, else to new/. `name` is its unique
 * name, or null to make one up. One draft may be published in several folders.
 */
int maildir_publish(struct draft *draft, const char *folder, const char *name, const char *letters,
                    struct copy *copy);
/* Whether file names in the folder cannot hold a colon, by a trial in tmp/. False if in doubt. */
bool maildir_refuses_colons(const char *folder);
/*
 * Hard-links the file `from` to the path `to`, which lies in `folder`. If a link is impossible, or
 * the file lacks rights that the folder gives its group, it makes a copy with the same times. The
 * caller must sync the directory.
 */
int maildir_link(const char *from, const char *folder, const char *to);

/* The paths to try in turn for a file: `wanted` if it is set, then prefix + number + suffix. */
struct numbering {
    const char *wanted, *prefix, *suffix;
    uint64_t first; /* the number of the first attempt, even if `wanted` takes its place */
};
/*
 * Stores a file in a directory that is no Maildir. The file is written under a name that starts
 * with a dot, synced, and renamed to the first path of `numbering` that is free.
 */
int directory_store(const char *directory, const struct content *content,
                    struct numbering numbering, struct copy *copy);

#endif
