/* The folders and mbox files that an audit reads. */
#ifndef MODES_AUDIT_MAILBOXES_H
#define MODES_AUDIT_MAILBOXES_H

#include "modes/stored/reader.h"

struct mailbox_list {
    struct stored_mailbox *items;
    size_t count;
    bool has_failed; /* a mailbox was not found or a directory not read; this has been reported */
};

/*
 * Lists the named mailboxes or, without names, the inbox and every folder of the Maildir. The
 * caller frees `items`.
 */
struct mailbox_list list_mailboxes(char *const *names, size_t count,
                                   const struct settings *settings, const char *inbox,
                                   struct folder_table *folders);
/*
 * Whether mailbox `number` repeats an earlier one of the list under another name. For a folder,
 * only the subdirectory that `file` names ("cur" or "new") is compared.
 */
bool was_listed_before(const struct mailbox_list *list, size_t number, str file);

#endif
