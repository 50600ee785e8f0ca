/*
 * An audit's lists of messages. A list is printed after the totals, so until then its entries are
 * kept in a temporary file.
 */
#ifndef MODES_AUDIT_LISTS_H
#define MODES_AUDIT_LISTS_H

#include "modes/audit/verdict.h"

/* To start a list, zero it and set `request`. */
struct message_list {
    const struct request *request;
    FILE *file; /* null until there is an entry */
    size_t count;
    int error;
};

/* Adds a message on which two sets of rules differ or, if `old` is null, a misplaced message. */
void list_verdicts(struct message_list *list, struct stored_mail *mail, const struct verdict *old,
                   struct verdict new);
void list_unknown(struct message_list *list, struct stored_mail *mail, const char *cause);
/* Prints the list, under `title` unless that is null. Reports any error and then returns false. */
bool list_print(struct message_list *list, const char *title);
void list_free(struct message_list *list);

#endif
