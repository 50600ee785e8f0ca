/* Folder names and their directories. No name can lead outside the Maildir. */
#ifndef MAILDIR_FOLDER_H
#define MAILDIR_FOLDER_H

#include "system/settings.h"

#include <sys/types.h>

struct folder {
    const char *path;   /* without a final slash */
    const char *levels; /* the name as on disk, with tabs between levels; empty for the inbox */
    bool exists;
    bool lacks_parts; /* it is only a parent of folders, or its creation was cut short */
    dev_t device;
    ino_t inode; /* 0 if it has not been looked up */
};

/* Sets `exists`, `device` and `inode`, and returns whether the path is a directory. */
bool folder_look_up(struct folder *folder);

/* Returns why the name is unusable, or null. An existing directory wins over the usual spelling. */
const char *folder_find(struct folder *folder, const struct settings *settings, str name,
                        struct arena *arena);

/* For a caller that has its own way to see whether a spelling of the name is on disk. */
struct folder_finder {
    const struct settings *settings;
    struct arena *arena;
    /* Sets `exists`, and returns whether the path is a directory. */
    bool (*look_up)(const struct folder_finder *finder, struct folder *folder);
};
const char *folder_find_by(const struct folder_finder *finder, struct folder *folder, str name);

enum { FOLDER_NAME_BUCKETS = 256 };

/* What folder_find has said, for a run that asks about many messages. Start with it zeroed. */
struct folder_names {
    struct folder_name *buckets[FOLDER_NAME_BUCKETS];
    struct arena arena;
};

/* Like folder_find, but it looks at the disk once for each name. */
const char *folder_find_once(struct folder *folder, const struct settings *settings, str name,
                             struct folder_names *names);
/* Leaves it zeroed. */
void folder_names_free(struct folder_names *names);

/* Creates the folder, durably, and subscribes to it. Returns 0 or an errno. */
int folder_create(const struct folder *folder, const struct settings *settings);

#endif
