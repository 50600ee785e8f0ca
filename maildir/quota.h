/* Maildir++ quota, for Maildirs that have a maildirsize file. */
#ifndef MAILDIR_QUOTA_H
#define MAILDIR_QUOTA_H

#include "base/io.h"

struct usage {
    int64_t bytes, messages;
};

struct quota {
    char path[PATH_MAX];
    const char *root;
    bool applies;
    int lock_fd; /* keeps our own deliveries from counting while another is half done */
};

bool quota_is_set(const char *root);
void quota_open(struct quota *quota, const char *root);
/* Whether mail in this folder counts. */
bool quota_covers(const struct quota *quota, const char *folder);
/* A file that cannot be read or understood sets no limit. */
bool quota_allows(const struct quota *quota, struct usage added);
/* A failure only leaves the usage too low until the next recount. */
void quota_add(const struct quota *quota, struct usage added);
void quota_close(struct quota *quota);

#endif
