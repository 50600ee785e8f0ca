/* The parts of mbsync's configuration that say which local folders reach which server. */
#ifndef MAILDIR_MBSYNC_CONFIG_H
#define MAILDIR_MBSYNC_CONFIG_H

#include "base/memory.h"

enum mbsync_side { FAR_SIDE, NEAR_SIDE, SIDES };
enum mbsync_style { STYLE_UNSET, STYLE_VERBATIM, STYLE_MAILDIRPP, STYLE_LEGACY };

/* A MaildirStore section. Its paths are absolute. */
struct mbsync_store {
    struct mbsync_store *next;
    str name;
    const char *directory; /* Path up to its last slash; null without a Path */
    str name_prefix;       /* the rest of Path */
    const char *inbox;
    enum mbsync_style style; /* SubFolders */
    str flatten;
};

/* One word of a channel's Patterns. The list runs backwards, since the last match decides. */
struct mbsync_pattern {
    struct mbsync_pattern *earlier;
    str text;
};

/* A Channel section. */
struct mbsync_channel {
    struct mbsync_channel *next;
    str stores[SIDES];
    str mailboxes[SIDES]; /* the mailbox on each side; with patterns, a prefix of names */
    bool creates[SIDES];  /* whether mbsync creates missing mailboxes on that side */
    struct mbsync_pattern *last_pattern;
};

struct mbsync_config {
    const char *file;
    struct mbsync_store *stores;
    struct mbsync_channel *channels;
};

/* Reads the file that mbsync reads by default. Without one, the lists are empty. */
struct mbsync_config mbsync_config_read(const char *home, struct arena *arena);
/* Whether the channel synchronises the mailbox that has this name on this side. */
bool mbsync_channel_covers(const struct mbsync_channel *channel, enum mbsync_side side,
                           str mailbox);

#endif
