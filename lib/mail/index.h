/* Finds the MIME structure in one pass. Sloppy structure is never an error. */
#ifndef MAIL_INDEX_H
#define MAIL_INDEX_H

#include "mail/message.h"

/* Builds the tree if it is not there. False if a limit was passed; see `structure_fault`. */
bool message_index(struct message *message);
/* Indexes one childless part whose header and body are set. */
void part_index(struct message *message, struct part *part);
/* If the header has raw 8-bit text, finds the charset of the message's text for reading it. */
void message_seek_charset(struct message *message);

#endif
