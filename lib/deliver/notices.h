/* The texts that a delivery writes itself: to report a script's error, and to reject a message. */
#ifndef DELIVER_NOTICES_H
#define DELIVER_NOTICES_H

#include "mail/envelope.h"
#include "sieve/plan.h"

/* Formats the plan's error as `file:line:column: error: cause`. */
str error_headline(const struct plan *plan, struct arena *arena);
/*
 * Returns the state entry that limits notices of this error to one a day. Its key depends on the
 * error's place in the script, and not on any text of the message that the error quotes.
 */
struct state_entry error_notice_entry(const struct plan *plan);
/* Composes the mail that tells the user of the plan's error. */
const struct snapshot *error_notice(const struct envelope *envelope, struct message *message,
                                    const struct plan *plan);

/* Formats a rejection's reason as one line of ASCII, with an enhanced status code, for the MTA. */
str rejection_line(str reason, struct arena *arena);
/* Composes a rejection as a disposition notification (RFC 8098) with the message's header. */
const struct snapshot *rejection_notice(const struct envelope *envelope, struct message *message,
                                        str reason);

#endif
