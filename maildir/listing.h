/* Reads the names of the messages in a folder. */
#ifndef MAILDIR_LISTING_H
#define MAILDIR_LISTING_H

#include "system/io.h"

#include <dirent.h>

struct listing {
    const char *folder;
    const char *directory; /* "new", then "cur": the way in which messages move */
    DIR *stream;
    int error;
    /* What readdir says of the current file. */
    ino_t inode;
    bool is_link;
};

/* Start with just the folder set. Returns null at the end or after an error, and has then closed.
 */
const char *listing_next(struct listing *listing);
/* Only for a listing that is left before its end. */
void listing_close(struct listing *listing);

/* Whether the directory has a cur/ or a new/. */
bool is_maildir(const char *path);

#endif
