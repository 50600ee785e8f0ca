/* Rehearses a delivery by an rc file: the effects that only add to a plan. */
#ifndef PROCMAIL_EFFECTS_REHEARSAL_H
#define PROCMAIL_EFFECTS_REHEARSAL_H

#include "deliver/request.h"

/* What would be done with a message. No program runs. For a request without rc files, rules_run. */
struct plan rehearse_rules(const struct request *request, struct rules *rules,
                           const struct envelope *envelope, struct message *message);

#endif
