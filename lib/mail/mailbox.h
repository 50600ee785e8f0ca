/* Addresses that we are to send to or from, read strictly (RFC 5322, section 3.4). */
#ifndef MAIL_MAILBOX_H
#define MAIL_MAILBOX_H

#include "base/str.h"

struct mailbox {
    str phrase;
    str address; /* local@domain, without comments or spaces; it lies in `buffer` */
    char buffer[1000];
};

/* Reads `local@domain` or `Phrase <local@domain>`, with comments and folding wherever allowed. */
bool mailbox_parse(str text, struct mailbox *mailbox);
/* Takes the next item off a comma-separated list. */
str mailbox_list_cut(str *list);
bool mailbox_list_is_valid(str list);
/* Whether the text is a bare `local@domain`. */
bool is_addr_spec(str text);

#endif
