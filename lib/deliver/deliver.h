/* One delivery, from the first byte read to the line in the log. */
#ifndef DELIVER_DELIVER_H
#define DELIVER_DELIVER_H

#include "deliver/delivery.h"
#include "deliver/request.h"

/* Spools the message, and has `method` deliver it. Returns the exit status. */
int deliver(const struct request *request, struct rescue *rescue,
            int (*method)(struct delivery *, const struct request *));
int deliver_by_sieve(struct delivery *delivery, const struct request *request);

/* For methods. */
enum exit_status deliver_plan(struct delivery *delivery, const struct plan *plan,
                              const char *keep_folder);

#endif
