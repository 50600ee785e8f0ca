/* What the steps of one delivery share, and the message's line in the log. */
#ifndef DELIVER_DELIVERY_H
#define DELIVER_DELIVERY_H

#include "deliver/rescue.h"
#include "deliver/rules.h"
#include "deliver/spool.h"
#include "deliver/state.h"
#include "deliver/targets.h"

struct delivery {
    struct basic_host host;
    const struct settings *settings;
    struct rescue *rescue;
    struct arena arena;
    struct envelope envelope;
    const char *spool_folder; /* for draft_open */
    struct spool spool;       /* first in a list with the output of filters */
    struct rules rules;
    struct state state;
    struct router router;
    const struct grants *grants; /* null unless it is confined */
    bool was_refused;            /* by the sandbox, so the message must be deferred */
    struct stored *stored;       /* the copies so far */
    struct written *written;
    struct buf outcome, problems; /* for the log, escaped */
    bool has_failure;             /* something that syslog should hear of */
};

/* These add to the message's line in the log. */
void delivery_outcome(struct delivery *delivery, const char *verb, str object, struct place place);
void delivery_problem(struct delivery *delivery, bool is_failure, const char *format, ...)
    PRINTF_LIKE(3);
bool delivery_has_log_room(const struct delivery *delivery);
/* The start of that line: sender, Message-ID, subject and size. */
const char *delivery_describe(struct delivery *delivery);
void delivery_write_log(struct delivery *delivery, int status);

#endif
