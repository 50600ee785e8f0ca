/* --check: reports on stderr all that is wrong. Both return false if there is an error. */
#ifndef TOOLS_CHECK_H
#define TOOLS_CHECK_H

#include "deliver/rules.h"

bool check_scripts(const struct settings *settings, char *const *paths, size_t count);
/* The user's scripts, the settings, and the places where mail is to go. */
bool check_setup(const struct settings *settings, const struct rule_source *source);
/* Warns of what procmail would skip, and sets the inbox of the loaded rules. */
bool check_rc(struct rc_invocation *invocation, struct rules *rules);

#endif
