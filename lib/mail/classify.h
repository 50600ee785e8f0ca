/* What a part's Content- fields say about it. */
#ifndef MAIL_CLASSIFY_H
#define MAIL_CLASSIFY_H

#include "mail/message.h"

/* The raw values of a header's fields; STR_NONE where it has none. */
struct content_fields {
    str type, encoding;
};

struct content_fields content_fields_in(str header_text);
/* Sets the part's kind, labels and encoding. The boundary of a multipart is added to `boundary`. */
void part_classify(struct message *message, struct part *part, struct content_fields fields,
                   struct buf *boundary);
bool part_is_message_type(const struct part *part);
/*
 * Whether a line of the text may be a boundary of a part around `part`, which can be null.
 * Boundaries are known only by length and hash, so in rare cases a harmless line counts too.
 */
bool holds_boundary(str text, const struct part *part);

#endif
