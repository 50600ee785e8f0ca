/* Reads the names of the messages in a folder. */
#ifndef MAILDIR_LISTING_H
#define MAILDIR_LISTING_H

#include "base/io.h"

#include <dirent.h>

struct listing {
    const char *folder;
    const char *directory; /* "new", then "cur": the way in which messages move */
    DIR *stream;
    int error;
    bool skips_links;
};

/* Start with just the options set. Returns null at the end or after an error, and is then closed.
 */
const char *listing_next(struct listing *listing);

/* A file name without its flags. */
static inline str message_base_name(str name)
{
    return str_head(name, str_find(name, ':'));
}

/*
 * Copies the base name, less the fields in which mbsync and offlineimap note a message's UID and
 * folder. What is left identifies the message in any folder.
 */
str message_identity(str name, char out[NAME_MAX + 1]);

#endif
