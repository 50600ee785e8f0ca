/* A part as the file that it was. */
#ifndef MAIL_ATTACHMENT_H
#define MAIL_ATTACHMENT_H

#include "mail/message.h"

/* The name that the sender gave it, in UTF-8 and not yet safe; or an empty one. */
str attachment_name(const struct header *header, struct arena *arena);
/* Its type; for application/octet-stream, the one that its first bytes or its name suggest. */
const char *attachment_type(const struct part *part, str name);
/* Its decoded bytes, as the part now stands. */
const struct content *attachment_content(const struct part *part, struct arena *arena);

#endif
