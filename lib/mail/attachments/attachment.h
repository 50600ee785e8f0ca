/* Treats a MIME part as an attached file, with a name, a real type and decoded bytes. */
#ifndef MAIL_ATTACHMENTS_ATTACHMENT_H
#define MAIL_ATTACHMENTS_ATTACHMENT_H

#include "mail/message.h"
#include "mime/documents/file_type.h"

/* Returns the file name that the sender gave, in UTF-8, or "". It is not safe to use as a path. */
str attachment_name(const struct header *header, struct arena *arena);
/* Like attachment_name, from the raw values of Content-Disposition and Content-Type. */
str attachment_name_from(str disposition, str content_type, struct arena *arena);

struct attachment {
    struct file file;
    const struct part *part;
    struct arena *arena;
    const struct span *decoded; /* made when it is first needed */
    str name;
    struct file_type type;
};

/*
 * Detects the file's real type. Bytes unpacked from an archive to do so are subtracted from
 * `*room`; see mime/documents/zip.h. The part must outlive the result.
 */
const struct attachment *attachment_open(const struct part *part, str name, uint64_t *room,
                                         struct arena *arena);
/* Returns the attachment's decoded bytes, which can be read at any offset. */
struct span attachment_span(const struct attachment *attachment);
/*
 * Returns the attachment's decoded bytes as a stream; later edits of the part do not affect it. In
 * a text file, the line ends that were the message's own become LF, and those that the transfer
 * encoding protects stay as they are. If `message` is null, unencoded text is not converted.
 */
const struct content *attachment_content(const struct attachment *attachment,
                                         const struct message *message, struct arena *arena);

#endif
