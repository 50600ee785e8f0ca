/* Finds the MIME structure in one pass. Sloppy structure is never an error. */
#ifndef MAIL_INDEX_H
#define MAIL_INDEX_H

#include "mail/message.h"

/*
 * Builds the tree of parts, once. Returns false if a limit was passed; `structure_fault` says
 * which.
 */
bool message_index(struct message *message);
/*
 * Builds the tree below a part whose content an edit has replaced. `header` is its new header. The
 * limits on parts and depth apply to the new content alone. If that passes a limit, the part stays
 * a leaf and the fault is returned; otherwise the result is null.
 */
const char *part_index_new(struct message *message, struct part *part, str header);
/*
 * If the header is not valid UTF-8, builds the tree to find the charset of the message's text. That
 * charset is then used to decode the header.
 */
void message_seek_charset(struct message *message);

#endif
