/* The texts in which a delivery speaks for itself: of a script's error, and of a rejection. */
#ifndef DELIVER_NOTICES_H
#define DELIVER_NOTICES_H

#include "mail/envelope.h"
#include "sieve/plan.h"

/* `file:line:column: error: cause`. */
str error_headline(const struct plan *plan, struct arena *arena);
/* The same for the same error, whatever text of the message it quotes. */
struct state_entry error_notice_entry(const struct plan *plan);
const struct snapshot *error_notice(const struct envelope *envelope, struct message *message,
                                    const struct plan *plan);

/* One line of ASCII for the MTA. */
str rejection_line(str reason, struct arena *arena);
/* A disposition notification (RFC 8098) that carries the message's header. */
const struct snapshot *rejection_notice(const struct envelope *envelope, struct message *message,
                                        str reason);

#endif
