/*
 * Maildir++ quota, by the setting `quota` or a maildirsize file. As the format says, Trash and
 * messages flagged as deleted are free. Dovecot counts both, so in a Maildir that it uses we do
 * too.
 */
#ifndef MAILDIR_QUOTA_H
#define MAILDIR_QUOTA_H

#include "system/io.h"
#include "system/settings.h"

struct usage {
    int64_t bytes, messages;
};

struct quota {
    char path[PATH_MAX];
    const char *root;
    int64_t set_bytes; /* the setting, which replaces the file's limit; or -1 */
    bool applies;
    bool is_nested;      /* the layout is fs */
    bool counts_deleted; /* in Trash, or flagged */
    int lock_fd;         /* keeps our own deliveries from counting while another is half done */
};

bool quota_is_set(const struct settings *settings);
void quota_open(struct quota *quota, const struct settings *settings);
/* Whether a message with these IMAP flags counts in this folder. */
bool quota_covers(const struct quota *quota, const char *folder, str flags);
/*
 * Returns 0 if there is room, EDQUOT if not, or the errno of a failed recount, which is always a
 * temporary one. A file that cannot be read or understood sets no limit of its own.
 */
int quota_check(const struct quota *quota, struct usage added);
/* A failure only leaves the usage too low until the next recount. */
void quota_add(const struct quota *quota, struct usage added);
void quota_close(struct quota *quota);

#endif
