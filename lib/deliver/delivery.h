/* What the steps of one delivery share, and the message's line in the log. */
#ifndef DELIVER_DELIVERY_H
#define DELIVER_DELIVERY_H

#include "deliver/rescue.h"
#include "deliver/rules.h"
#include "deliver/spool.h"
#include "deliver/state.h"
#include "deliver/targets.h"

struct delivery {
    /* This comes first, so that the host's functions can cast their argument to the delivery. */
    struct basic_host host;
    const struct settings *settings;
    struct rescue *rescue;
    struct arena arena;
    struct envelope envelope;
    const char *spool_folder; /* the Maildir whose tmp/ takes our drafts; null for the system's */
    struct spool spool;       /* the incoming message; its `next` leads to the output of filters */
    struct rules rules;
    struct state state;
    struct router router;
    const struct grants *grants; /* null unless the process is confined */
    bool was_refused;        /* the sandbox has refused a store, so the message must be deferred */
    struct stored *stored;   /* the copies stored so far, newest first */
    struct written *written; /* versions of the message that have been written to drafts */
    struct buf outcome, problems; /* for the log, escaped */
    bool has_failure;             /* one of the problems is a failure that syslog should hear of */
};

/* These two add to the message's line in the log: what was done, and what went wrong. */
void delivery_outcome(struct delivery *delivery, const char *verb, str object, struct place place);
void delivery_problem(struct delivery *delivery, bool is_failure, const char *format, ...)
    PRINTF_LIKE(3);
/* Whether the line has room for more problems. Failures are added even if it has none. */
bool delivery_has_log_room(const struct delivery *delivery);
/* Returns the start of the log line: sender, Message-ID, subject and size. */
const char *delivery_describe(struct delivery *delivery);
void delivery_write_log(struct delivery *delivery, int status);

#endif
