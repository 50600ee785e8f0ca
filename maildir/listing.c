#include "maildir/listing.h"

#include <errno.h>
#include <string.h>

static bool open_next_directory(struct listing *listing)
{
    char path[PATH_MAX];
    if (listing->stream)
        (void)closedir(listing->stream);
    listing->stream = NULL;
    while (!listing->error && !listing->stream && !str_is(str_from(listing->directory), "cur")) {
        listing->directory = listing->directory ? "cur" : "new";
        listing->stream =
            PATH_OF(path, listing->folder, "/", listing->directory) ? opendir(path) : NULL;
        listing->error = listing->stream || errno == ENOENT ? 0 : errno;
    }
    return listing->stream;
}

const char *listing_next(struct listing *listing)
{
    while (listing->stream || open_next_directory(listing)) {
        errno = 0;
        const struct dirent *entry = readdir(listing->stream);
        if (entry && entry->d_name[0] != '.' && entry->d_type != DT_DIR)
            return entry->d_name;
        if (!entry) {
            listing->error = errno;
            open_next_directory(listing);
        }
    }
    return NULL;
}
