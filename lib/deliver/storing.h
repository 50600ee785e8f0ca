/* Stores a delivery's copies, so that they can all be withdrawn until they are settled. */
#ifndef DELIVER_STORING_H
#define DELIVER_STORING_H

#include "deliver/delivery.h"

/*
 * Stores in each target. A copy that cannot be stored for a lasting reason goes to the inbox.
 * False if the delivery must be deferred.
 */
bool store_all(struct delivery *delivery, struct target *targets);
/* Stores one more copy, of anything, where it has no detour to take. False if that failed. */
bool store_extra(struct delivery *delivery, const struct target *target);
/* Stores in a Maildir, at once and for good, and names the new file. Returns 0 or an errno. */
int store_now(struct delivery *delivery, const struct target *target, const char **file);
/* Lets the copies so far stand, or withdraws them, and releases their locks. */
void storing_settle(struct delivery *delivery, bool stand);

#endif
