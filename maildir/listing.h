/* Reads the names of the messages in a folder. */
#ifndef MAILDIR_LISTING_H
#define MAILDIR_LISTING_H

#include "system/io.h"

#include <dirent.h>

struct listing {
    const char *folder;
    const char *directory; /* "new", then "cur", so that a file moving to cur/ is not missed */
    DIR *stream;
    int error;
    /* What readdir says of the current file. */
    ino_t inode;
    bool is_link;
};

/*
 * Returns the next file's name. Start with a listing that is zeroed but for `folder`. Returns null
 * at the end or after an error (see `error`), and has then closed the directory.
 */
const char *listing_next(struct listing *listing);
/* Needed only if the caller stops before listing_next has returned null. */
void listing_close(struct listing *listing);

/* Whether the directory has a cur/ or a new/. */
bool is_maildir(const char *path);

#endif
