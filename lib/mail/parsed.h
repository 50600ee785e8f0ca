/*
 * The parsed headers of a message's parts. Beside the original one, a message holds only that of
 * its root, that of one other part, and one that it has promised to keep.
 */
#ifndef MAIL_PARSED_H
#define MAIL_PARSED_H

#include "mail/message.h"

/* Sets `original_header`. `text` is the header as it came, and must outlive that. */
void message_parse_original(struct message *message, str text, struct arena *arena);
/* The part's header, for an edit that changes it and the part's `head` pieces alike. */
struct header *message_header_to_edit(struct message *message, const struct part *part);
/* Call when the part has got a new header. */
void message_forget_header(struct message *message, const struct part *part);
/* Call before the root becomes a child. The first root's header lasts as long as the message. */
void message_retire_root_header(struct message *message);
/* Also sets the pointer to null. */
void parsed_header_free(struct parsed_header **parsed);

#endif
