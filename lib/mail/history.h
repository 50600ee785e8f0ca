/*
 * Writes out a tree of parts as it stood at any revision. This is what makes snapshots cheap.
 *
 * Every edit starts a new revision, numbered by a counter that only rises. A snapshot holds just a
 * root and a revision. Before an edit changes a part, part_begin_edit saves the part's state as a
 * `struct version`, unless no snapshot could see that state. An edited header is a piece table
 * (pieces.h), whose pieces record the revisions that added and removed them. To read a snapshot, a
 * walk takes each part's version for that revision, and visits its header and then its body, with
 * each child in the place of the bytes `from` to `to`.
 *
 * For old snapshots to stay correct, the bytes behind a span must never change, parts must not be
 * freed while a snapshot can reach them, and every edit must go through part_begin_edit or
 * part_head_pieces. A child's `next`, `from` and `to` have no versions, so they must not change
 * once a snapshot can see them.
 */
#ifndef MAIL_HISTORY_H
#define MAIL_HISTORY_H

#include "mail/message.h"

/* Starts a new revision. */
void message_new_revision(struct message *message);
/*
 * Starts a new revision, and saves the part's state if a snapshot needs it. Call this before
 * changing anything in the part but its `head` pieces.
 */
void part_begin_edit(struct message *message, struct part *part);
/* Returns the piece table of the part's header, and creates it on first use. */
struct pieces *part_head_pieces(struct message *message, struct part *part);

/* Streams the header as it now stands. Returns false if the sink stopped it. */
bool part_stream_head(const struct message *message, const struct part *part, struct sink *sink);
/*
 * Takes a snapshot of the tree under `root`, which is the message's root or that of an enclosed
 * message. This takes constant time and memory.
 */
struct snapshot *history_snapshot(struct message *message, const struct part *root);

#endif
