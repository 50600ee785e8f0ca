/* The fields in which mail readers keep the flags of a message in an mbox. */
#ifndef MAIL_STATUS_H
#define MAIL_STATUS_H

#include "mail/header.h"

/* Returns the IMAP flags that those fields record, separated by spaces, in the header's arena. */
str status_flags(const struct header *header);

#endif
