/* The bytes of a tree of parts at any revision. Edits keep what a snapshot may still need. */
#ifndef MAIL_HISTORY_H
#define MAIL_HISTORY_H

#include "mail/message.h"

/* Starts a new revision. */
void message_new_revision(struct message *message);
/* The same. Call it before changing anything in the part but its `head` pieces. */
void part_begin_edit(struct message *message, struct part *part);
/* The pieces of the part's header, for editing at the current revision. */
struct pieces *part_head_pieces(struct message *message, struct part *part);

/* Streams the header as it now stands. Returns false if the sink stopped it. */
bool part_stream_head(const struct message *message, const struct part *part, struct sink *sink);
/* Of the message, or of one that it encloses. Takes constant time and memory. */
struct snapshot *history_snapshot(struct message *message, const struct part *root);

#endif
