/* Works out which grants the settings and the loaded rules need. */
#ifndef DELIVER_SANDBOX_RULE_GRANTS_H
#define DELIVER_SANDBOX_RULE_GRANTS_H

#include "deliver/rules.h"
#include "deliver/sandbox/grants.h"

/* Returns the first need that rules out confinement (NEED_EVERYTHING), or null. */
const struct need *first_obstacle(const struct needs *needs);
/*
 * Finds the files that the scripts' programs depend on. Where programs may run, call this before
 * the other functions, which check their grants against those files. For all of them, `grants` must
 * be zeroed but for the members above `error`.
 */
void grant_programs(struct grants *grants, const struct rules *rules);
/* Grants the inbox, and all that the rules may write or read. */
void grant_mail(struct grants *grants, const struct rules *rules);
/* Grants only the state directory and the lists. grant_mail includes these. */
void grant_state(struct grants *grants, const struct needs *needs);
/* Grants the Maildir in which drafts are made, or for null the system's temporary directory. */
void grant_spool(struct grants *grants, const char *folder);

#endif
