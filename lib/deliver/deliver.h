/* One delivery, from the first byte read to the line in the log. */
#ifndef DELIVER_DELIVER_H
#define DELIVER_DELIVER_H

#include "deliver/delivery.h"
#include "deliver/request.h"

/* One kind of rules. */
struct method {
    /* Adds to the needs of the Sieve scripts. May be null. */
    void (*collect_needs)(struct rc_invocation *invocation, struct rules *rules);
    int (*deliver)(struct delivery *delivery, const struct request *request);
};

extern const struct method sieve_method;

/* Loads the rules, spools the message, and has `method` deliver it. Returns the exit status. */
int deliver(const struct request *request, struct rescue *rescue, const struct method *method);

/* For methods. */
enum exit_status deliver_plan(struct delivery *delivery, const struct plan *plan,
                              const char *keep_folder);

#endif
