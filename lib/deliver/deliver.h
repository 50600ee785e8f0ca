/* One delivery, from the first byte read to the line in the log. */
#ifndef DELIVER_DELIVER_H
#define DELIVER_DELIVER_H

#include "deliver/delivery.h"
#include "deliver/request.h"

/* How one kind of rules is run: Sieve scripts, or procmail's rc files. */
struct method {
    /* Adds what the rc files need of the sandbox to the Sieve scripts' needs. May be null. */
    void (*collect_needs)(struct rc_invocation *invocation, struct rules *rules);
    /* Runs the rules on the spooled message and acts on them. Returns the exit status. */
    int (*deliver)(struct delivery *delivery, const struct request *request);
};

extern const struct method sieve_method;

/* Loads the rules, spools the message, and has `method` deliver it. Returns the exit status. */
int deliver(const struct request *request, struct rescue *rescue, const struct method *method);

/*
 * Commits a plan on behalf of a method. `keep_folder`, unless it is null, takes the place of the
 * inbox for a keep; it is ignored if the plan has an error.
 */
enum exit_status deliver_plan(struct delivery *delivery, const struct plan *plan,
                              const char *keep_folder);

#endif
