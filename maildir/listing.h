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
};

/* Start with just `folder` set. Returns null at the end or after an error, and is then closed. */
const char *listing_next(struct listing *listing);

/* A file name without its flags, which is what identifies a message. */
static inline str message_base_name(str name)
{
    return str_head(name, str_find(name, ':'));
}

#endif
