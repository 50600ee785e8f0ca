/* Runs rc files without a message: the effects that list what any delivery may need. */
#ifndef PROCMAIL_EFFECTS_PREFLIGHT_H
#define PROCMAIL_EFFECTS_PREFLIGHT_H

#include "deliver/rules.h"

/*
 * Adds what the rc files may need to the rules' needs, and loads the files that they include. If
 * the needs cannot be determined, everything is needed.
 */
void rc_preflight(struct rc_invocation *invocation, struct rules *rules);
/*
 * Like rc_preflight, but goes on to the end of the files, for checking them. It tells the host's
 * `note` what procmail would skip or misread, and sets the rules' inbox to the DEFAULT that holds
 * for all mail. The returned plan has no actions, only an error if the files cannot be used.
 */
struct plan rc_check(struct rc_invocation *invocation, struct rules *rules);

#endif
