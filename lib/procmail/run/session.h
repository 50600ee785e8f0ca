/* The uses of an rc file: to deliver, to rehearse a delivery, and to be checked. */
#ifndef PROCMAIL_RUN_SESSION_H
#define PROCMAIL_RUN_SESSION_H

#include "deliver/deliver.h"

extern const struct method rc_method;

/* What would be done with a message. No program runs. For a request without rc files, rules_run. */
struct plan rehearse_rules(const struct request *request, struct rules *rules,
                           const struct envelope *envelope, struct message *message);
/*
 * Tells the host's `note` what procmail would skip or misread, and sets the rules' inbox to the
 * DEFAULT that holds for all mail. The plan has nothing but an error, if the files cannot be used.
 */
struct plan rc_survey(struct rc_invocation *invocation, struct rules *rules);

#endif
