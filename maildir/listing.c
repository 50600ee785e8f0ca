#include "maildir/listing.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

static bool is_link(int directory, const char *name)
{
    struct stat status;
    return fstatat(directory, name, &status, AT_SYMLINK_NOFOLLOW) == 0 && S_ISLNK(status.st_mode);
}

static bool is_listed(const struct listing *listing, const struct dirent *entry)
{
    return entry->d_name[0] != '.' && entry->d_type != DT_DIR &&
           !(listing->skips_links && entry->d_type != DT_REG &&
             is_link(dirfd(listing->stream), entry->d_name));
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
        if (!PATH_OF(path, listing->folder, "/", listing->directory) ||
            (listing->skips_links && is_link(AT_FDCWD, path)))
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
        if (entry && is_listed(listing, entry)) {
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
    char part[PATH_MAX];
    return (PATH_OF(part, path, "/cur") && is_directory(part)) ||
           (PATH_OF(part, path, "/new") && is_directory(part));
}
