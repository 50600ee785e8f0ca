/* The fields in which mail readers keep the flags of a message in an mbox. */
#ifndef MAIL_STATUS_H
#define MAIL_STATUS_H

#include "mail/header.h"

/* IMAP flags and keywords, separated by spaces. */
str status_flags(const struct header *header);

#endif
