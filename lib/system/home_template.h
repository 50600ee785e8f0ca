/*
 * The paths of virtual users. As in Dovecot, %u stands for the address, %n for its user, %d for its
 * domain and %h for the home directory.
 */
#ifndef SYSTEM_HOME_TEMPLATE_H
#define SYSTEM_HOME_TEMPLATE_H

#include "base/memory.h"

bool home_template_is_valid(str pattern, bool may_name_home);
bool home_template_has_variable(str pattern);
bool home_template_has_domain(str pattern);
/*
 * The address may lack a domain. The caller sees to it that neither half can lead to another
 * directory. A relative pattern gives a path that starts with `home`.
 */
str home_template_expand(str pattern, const char *address, const char *home, struct arena *arena);

#endif
