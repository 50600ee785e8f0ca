/* Finds the MIME structure in one pass. Sloppy structure is never an error. */
#ifndef MAIL_INDEX_H
#define MAIL_INDEX_H

#include "mail/message.h"

/* Builds the tree if it is not there. False if a limit was passed; see `structure_fault`. */
bool message_index(struct message *message);
/*
 * Indexes a childless part that an edit has made, whose header is `header`. The limits hold for it
 * alone. If it passes one, it stays a leaf and the result says which; otherwise that is null.
 */
const char *part_index_new(struct message *message, struct part *part, str header);
/* If the header has raw 8-bit text, finds the charset of the message's text for reading it. */
void message_seek_charset(struct message *message);

#endif
