/*
 * The paths of virtual users. As in Dovecot, %u stands for the address, %n for its user, %d for its
 * domain and %h for the home directory.
 */
#ifndef SYSTEM_HOME_TEMPLATE_H
#define SYSTEM_HOME_TEMPLATE_H

#include "base/memory.h"

/* Whether each % starts a known variable or %%. %h is known only with `may_name_home`. */
bool home_template_is_valid(str pattern, bool may_name_home);
bool home_template_has_variable(str pattern);
bool home_template_has_domain(str pattern);
/*
 * Expands the variables. `address` may lack a domain. The caller must have checked that neither its
 * user nor its domain can lead to another directory. A relative pattern gives a path that starts
 * with `home`.
 */
str home_template_expand(str pattern, const char *address, const char *home, struct arena *arena);

#endif
