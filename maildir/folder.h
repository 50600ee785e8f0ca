/* Folder names and their directories. No name can lead outside the Maildir. */
#ifndef MAILDIR_FOLDER_H
#define MAILDIR_FOLDER_H

#include "system/settings.h"

#include <sys/types.h>

struct folder {
    const char *path;   /* without a final slash */
    const char *levels; /* the name as on disk, with tabs between levels; empty for the inbox */
    bool exists;
    /*
     * True if the folder is missing or has no new/, and so needs folder_create. A directory without
     * new/ is only a parent of folders, or its creation was cut short.
     */
    bool lacks_subdirs;
    dev_t device;
    ino_t inode; /* 0 if it has not been looked up */
};

/* Sets `exists`, `device` and `inode`, and returns whether the path is a directory. */
bool folder_look_up(struct folder *folder);

/*
 * Fills in `*folder` for a folder name. Returns null, or why the name is unusable. A name can be
 * spelled in several ways on disk (with or without the prefix INBOX, in UTF-7 or UTF-8), and a
 * spelling that exists wins over the one that the settings ask for.
 */
const char *folder_find(struct folder *folder, const struct settings *settings, str name,
                        struct arena *arena);

/* The context of folder_find_by, which is folder_find with the caller's own test of existence. */
struct folder_finder {
    const struct settings *settings;
    struct arena *arena;
    /* Sets `exists`, and returns whether the path is a directory. */
    bool (*look_up)(const struct folder_finder *finder, struct folder *folder);
};
const char *folder_find_by(const struct folder_finder *finder, struct folder *folder, str name);

enum { FOLDER_NAME_BUCKETS = 256 };

/* A cache of folder_find's results, for a run over many messages. A zeroed cache is empty. */
struct folder_names {
    struct folder_name *buckets[FOLDER_NAME_BUCKETS];
    struct arena arena;
};

/* Like folder_find, but it looks at the disk once for each name. */
const char *folder_find_once(struct folder *folder, const struct settings *settings, str name,
                             struct folder_names *names);
/* Frees the cache's entries. The cache is then empty, and may be used again. */
void folder_names_free(struct folder_names *names);

/* Creates the folder, durably, and subscribes to it. Returns 0 or an errno. */
int folder_create(const struct folder *folder, const struct settings *settings);

#endif
