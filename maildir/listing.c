#include "maildir/listing.h"

#include <errno.h>

static bool is_listed(const struct dirent *entry)
{
    return entry->d_name[0] != '.' && entry->d_type != DT_DIR;
}

void listing_close(struct listing *listing)
{
    if (listing->stream)
        (void)closedir(listing->stream);
    listing->stream = NULL;
}

static bool open_next_directory(struct listing *listing)
{
    char path[PATH_MAX];
    listing_close(listing);
    while (!listing->error && !listing->stream && !str_is(str_from(listing->directory), "cur")) {
        listing->directory = listing->directory ? "cur" : "new";
        if (!PATH_OF(path, listing->folder, "/", listing->directory))
            continue;
        listing->stream = opendir(path);
        listing->error = listing->stream || errno == ENOENT ? 0 : errno;
    }
    return listing->stream;
}

const char *listing_next(struct listing *listing)
{
    while (listing->stream || open_next_directory(listing)) {
        errno = 0;
        const struct dirent *entry = readdir(listing->stream);
        if (entry && is_listed(entry)) {
            listing->inode = entry->d_ino;
            listing->is_link = entry->d_type == DT_LNK;
            return entry->d_name;
        }
        if (!entry) {
            listing->error = errno;
            open_next_directory(listing);
        }
    }
    return NULL;
}

bool is_maildir(const char *path)
{
    char subdir[PATH_MAX];
    return (PATH_OF(subdir, path, "/cur") && is_directory(subdir)) ||
           (PATH_OF(subdir, path, "/new") && is_directory(subdir));
}
