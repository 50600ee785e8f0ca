/* Stores a delivery's copies. They can all be withdrawn until storing_settle makes them final. */
#ifndef DELIVER_STORING_H
#define DELIVER_STORING_H

#include "deliver/delivery.h"

/*
 * Stores a copy in each target. After a permanent error, that copy goes to the inbox instead.
 * Returns false, with the copies withdrawn, if the delivery must be deferred.
 */
bool store_all(struct delivery *delivery, struct target *targets);
/* As store_now, but a failure is logged, and gives false. There is no fallback to the inbox. */
bool store_extra(struct delivery *delivery, const struct target *target);
/*
 * Stores one copy, and makes it and all earlier copies final. Returns 0 or an errno. For a Maildir,
 * `file` may be given, and is set to the new file's path.
 */
int store_now(struct delivery *delivery, const struct target *target, const char **file);
/* Makes the copies so far final if `stand`, or else withdraws them. Releases the mbox locks. */
void storing_settle(struct delivery *delivery, bool stand);

#endif
