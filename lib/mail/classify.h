/* Reads a part's Content-Type and Content-Transfer-Encoding fields into its `struct part`. */
#ifndef MAIL_CLASSIFY_H
#define MAIL_CLASSIFY_H

#include "mail/message.h"

/* The raw values of those two fields; STR_NONE for a missing one. */
struct content_fields {
    str type, encoding;
};

struct content_fields content_fields_in(str header_text);
/*
 * Sets the part's kind, type, charset and encoding. The boundary of a multipart is added to
 * `boundary`, which must be empty.
 */
void part_classify(struct message *message, struct part *part, struct content_fields fields,
                   struct buf *boundary);
bool part_is_message_type(const struct part *part);
/*
 * Whether a line of the text could be taken for the boundary of a multipart around `part`, which
 * may be null. Boundaries are known only by length and hash, so in rare cases a harmless line
 * counts too.
 */
bool holds_boundary(str text, const struct part *part);

#endif
