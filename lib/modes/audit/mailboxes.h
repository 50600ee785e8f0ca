/* The folders and mbox files that an audit reads. */
#ifndef MODES_AUDIT_MAILBOXES_H
#define MODES_AUDIT_MAILBOXES_H

#include "modes/stored/reader.h"

struct mailbox_list {
    struct mailbox *items;
    size_t count;
    bool has_failed; /* to find one, or to search a directory; that has been reported */
};

/* Those that are named or, without names, the inbox and all of the Maildir. Free `items`. */
struct mailbox_list list_mailboxes(char *const *names, size_t count,
                                   const struct settings *settings, const char *inbox,
                                   struct folder_table *folders);
/* Whether an earlier mailbox in the list holds this directory, or is this mbox, under another name.
 */
bool was_listed_before(const struct mailbox_list *list, size_t number, str file);

#endif
