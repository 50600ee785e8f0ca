/* Rehearses a delivery by an rc file: the effects that only add to a plan. */
#ifndef PROCMAIL_EFFECTS_REHEARSAL_H
#define PROCMAIL_EFFECTS_REHEARSAL_H

#include "deliver/request.h"

/*
 * Returns the plan of what a delivery would do with the message. The rc files' programs do not run.
 * For a request without rc files, this is rules_run.
 */
struct plan rehearse_rules(const struct request *request, struct rules *rules,
                           const struct envelope *envelope, struct message *message);

#endif
