/* The setting "home": a path in which %u, %n and %d stand for an address, its user and domain. */
#ifndef BASE_HOME_TEMPLATE_H
#define BASE_HOME_TEMPLATE_H

#include "base/memory.h"

bool home_template_is_valid(str pattern);
bool home_template_has_domain(str pattern);
/* `domain` may be empty. The caller sees to it that neither name can lead to another directory. */
str home_template_expand(str pattern, str user, str domain, struct arena *arena);

#endif
