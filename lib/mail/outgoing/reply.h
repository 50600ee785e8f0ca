/* Automatic replies (RFC 3834): when to send none, and which fields they need. */
#ifndef MAIL_OUTGOING_REPLY_H
#define MAIL_OUTGOING_REPLY_H

#include "mail/header.h"
#include "mail/outgoing/compose.h"
#include "mail/snapshot.h"

bool is_auto_submitted(const struct header *header);
/* Returns why a message from `sender` must get no automatic reply, or null if it may get one. */
const char *reply_refusal_reason(const struct header *header, str sender);
/* Adds Date, Message-ID, From, To and Subject. */
void compose_basics(struct composer *out, int64_t now, str from, str to, str subject);
/* Adds In-Reply-To and References, if the original has a usable Message-ID. */
void compose_references(struct composer *out, const struct header *original);
/* Ends the last line, copies the mail into the arena, and frees the composer's buffer. */
const struct snapshot *compose_finish(struct composer *out, struct arena *arena);

#endif
