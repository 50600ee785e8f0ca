/*
 * Maildir++ quota, by the setting `quota` or a maildirsize file. As that format prescribes, Trash
 * and messages flagged as deleted do not count. Dovecot counts both, so they do count in a Maildir
 * that Dovecot uses.
 */
#ifndef MAILDIR_QUOTA_H
#define MAILDIR_QUOTA_H

#include "system/io.h"
#include "system/settings.h"

struct usage {
    int64_t bytes, messages;
};

struct quota {
    char path[PATH_MAX]; /* of the maildirsize file */
    const char *root;
    int64_t set_bytes;   /* the setting, which replaces the file's limit; or -1 */
    bool applies;        /* false if the Maildir has no quota */
    bool is_nested;      /* the layout is fs */
    bool counts_deleted; /* mail in Trash, or flagged as deleted, counts too */
    int lock_fd;         /* locks `root`, so that no delivery counts while another is storing */
};

bool quota_is_set(const struct settings *settings);
/* Finds out whether a quota applies. If so, it tries to lock the Maildir until quota_close. */
void quota_open(struct quota *quota, const struct settings *settings);
/* Whether a message with these IMAP flags counts in this folder. */
bool quota_covers(const struct quota *quota, const char *folder, str flags);
/*
 * Returns 0 if there is room, EDQUOT if not, or the errno of a failed recount, which is always a
 * temporary one. A file that cannot be read or understood sets no limit of its own.
 */
int quota_check(const struct quota *quota, struct usage added);
/* Appends a change of usage to maildirsize. Failures are ignored: the next recount mends them. */
void quota_add(const struct quota *quota, struct usage added);
/* Releases the lock. The other functions still work afterwards. */
void quota_close(struct quota *quota);

#endif
