/* What RFC 3834 asks of mail that answers other mail by itself. */
#ifndef MAIL_OUTGOING_REPLY_H
#define MAIL_OUTGOING_REPLY_H

#include "mail/header.h"
#include "mail/outgoing/compose.h"
#include "mail/snapshot.h"

bool is_auto_submitted(const struct header *header);
/* Why a message from `sender` must get no automatic answer, or null. */
const char *reply_objection(const struct header *header, str sender);
/* Adds Date, Message-ID, From, To and Subject. */
void compose_basics(struct composer *out, int64_t now, str from, str to, str subject);
/* Adds In-Reply-To and References, if the original has a usable Message-ID. */
void compose_references(struct composer *out, const struct header *original);
/* Ends the last line, and moves the mail into the arena. */
const struct snapshot *compose_finish(struct composer *out, struct arena *arena);

#endif
