/* A user who has an address and a home, but no account: -d with the setting "home". */
#ifndef DELIVER_VIRTUAL_USER_H
#define DELIVER_VIRTUAL_USER_H

#include "mail/envelope.h"
#include "system/settings.h"

/* Whether the site's settings make this argument of -d a virtual user, and not an account. */
bool is_virtual_user(const struct settings *site, const char *name);
/*
 * Sets HOME, USER and LOGNAME for the virtual user, and fills in the recipients that `flags` lacks.
 * Creates no file. Returns why the name cannot be used, or null.
 */
const char *virtual_user_enter(const struct settings *site, const char *name,
                               struct envelope_flags *flags, struct arena *arena);

#endif
