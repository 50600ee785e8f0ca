/* One delivery, from the first byte read to the line in the log. */
#ifndef DELIVER_DELIVERY_H
#define DELIVER_DELIVERY_H

#include "deliver/rescue.h"
#include "deliver/rules.h"
#include "deliver/spool.h"
#include "deliver/state.h"
#include "deliver/targets.h"

/* What the command line asks for. */
struct request {
    const struct settings *settings;
    struct envelope_flags envelope;
    struct rule_source rules;
    const char *keep_folder;
    int input;
    bool traces; /* for modes that do not deliver */
};

struct delivery {
    struct basic_host host;
    const struct settings *settings;
    struct rescue *rescue;
    struct arena arena;
    struct envelope envelope;
    const char *spool_folder;
    struct spool spool; /* first in a list with the output of filters */
    struct rules rules;
    struct state state;
    struct router router;
    struct stored *stored; /* the copies so far */
    struct written *written;
    struct buf outcome, problems; /* for the log, escaped */
    bool has_failure;             /* something that syslog should hear of */
};

enum exit_status deliver(const struct request *request, struct rescue *rescue);

/* These add to the message's line in the log. */
void delivery_outcome(struct delivery *delivery, const char *verb, str object, struct place place);
void delivery_problem(struct delivery *delivery, bool is_failure, const char *format, ...)
    PRINTF_LIKE(3);

#endif
