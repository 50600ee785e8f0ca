/* An audit's lists of messages. They are printed last but made first, so each waits in a file. */
#ifndef MODES_AUDIT_LISTS_H
#define MODES_AUDIT_LISTS_H

#include "modes/audit/verdict.h"

/* Set `request` in a zeroed list. */
struct message_list {
    const struct request *request;
    FILE *file; /* null until there is an entry */
    size_t count;
    int error;
};

/* `old` may be null: the message is then misplaced, rather than treated differently. */
void list_verdicts(struct message_list *list, struct stored_mail *mail, const struct verdict *old,
                   struct verdict new);
void list_unknown(struct message_list *list, struct stored_mail *mail, const char *cause);
/* `title` may be null. False after an error, which is reported. */
bool list_print(struct message_list *list, const char *title);
void list_free(struct message_list *list);

#endif
