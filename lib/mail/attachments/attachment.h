/* A part as the file that it was. */
#ifndef MAIL_ATTACHMENTS_ATTACHMENT_H
#define MAIL_ATTACHMENTS_ATTACHMENT_H

#include "mail/message.h"
#include "mime/documents/file_type.h"

/* The name that the sender gave it, in UTF-8 and not yet safe; or an empty one. */
str attachment_name(const struct header *header, struct arena *arena);
/* The same, from the raw values of the two fields that can hold it. */
str attachment_name_from(str disposition, str content_type, struct arena *arena);

struct attachment {
    struct file file;
    const struct part *part;
    struct arena *arena;
    const struct span *decoded; /* made when it is first needed */
    str name;
    struct file_type type;
};

/* Finds the true type. That may take from `*room`; see zip.h. The part must outlive the result. */
const struct attachment *attachment_open(const struct part *part, str name, uint64_t *room,
                                         struct arena *arena);
/* Its decoded bytes, to be read at any offset. */
struct span attachment_span(const struct attachment *attachment);
/*
 * Its decoded bytes, as the part now stands. In a text, the line ends that were the message's own
 * become LF; those that the transfer encoding protects stay as they are. `message` may be null.
 */
const struct content *attachment_content(const struct attachment *attachment,
                                         const struct message *message, struct arena *arena);

#endif
