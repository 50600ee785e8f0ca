/*
 * A cache of parsed headers, which bounds their memory. Beside `original_header`, a message holds
 * at most three: `root_header` for its root, `part_header` for one other part, and
 * `enclosed_header` for the first root that edit_enclose wrapped.
 */
#ifndef MAIL_PARSED_H
#define MAIL_PARSED_H

#include "mail/message.h"

/* Parses `text`, the header as it came, into `original_header`, which points into that text. */
void message_parse_original(struct message *message, str text, struct arena *arena);
/*
 * Returns a parsed header that may be changed; it is never `original_header`. The caller must make
 * the same change to the part's `head` pieces.
 */
struct header *message_header_to_edit(struct message *message, const struct part *part);
/* Drops the part's parsed header. Call this when the header's bytes change without it. */
void message_forget_header(struct message *message, const struct part *part);
/* Call before the root becomes a child. The first root's header lasts as long as the message. */
void message_retire_root_header(struct message *message);
/* Frees the parsed header, if there is one, and sets the pointer to null. */
void parsed_header_free(struct parsed_header **parsed);

#endif
