/* Works out which grants the settings and the loaded rules need. */
#ifndef DELIVER_SANDBOX_RULE_GRANTS_H
#define DELIVER_SANDBOX_RULE_GRANTS_H

#include "deliver/rules.h"
#include "deliver/sandbox/grants.h"

/* The first need that no list of places can meet, or null. */
const struct need *first_obstacle(const struct needs *needs);
/* Set the first group of members of a zeroed `grants`. Where programs may run, start with this. */
void grant_programs(struct grants *grants, const struct rules *rules);
/* The inbox, and all that the rules may write or read. */
void grant_mail(struct grants *grants, const struct rules *rules);
/* The part of that which holds no mail: the state directory and the lists. */
void grant_state(struct grants *grants, const struct needs *needs);
/* `folder` is as for draft_open. */
void grant_spool(struct grants *grants, const char *folder);

#endif
