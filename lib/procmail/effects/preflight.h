/* Runs rc files without a message: the effects that list what any delivery may need. */
#ifndef PROCMAIL_EFFECTS_PREFLIGHT_H
#define PROCMAIL_EFFECTS_PREFLIGHT_H

#include "deliver/rules.h"

/* Adds to the rules' needs, and reads the included files. In any doubt, everything is needed. */
void rc_preflight(struct rc_invocation *invocation, struct rules *rules);
/*
 * The same, to the end of the files. It tells the host's `note` what procmail would skip or
 * misread, and sets the rules' inbox to the DEFAULT that holds for all mail. The plan has nothing
 * but an error, if the files cannot be used.
 */
struct plan rc_check(struct rc_invocation *invocation, struct rules *rules);

#endif
