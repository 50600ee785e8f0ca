/* Capabilities that scripts bring along from other servers, and what takes their place here. */
#ifndef SIEVE_COMPILE_PROVIDERS_H
#define SIEVE_COMPILE_PROVIDERS_H

#include "base/str.h"

struct foreign_capability {
    const char *prefix, *owner, *advice;
};

/* Null if the name is not known to be another server's. */
const struct foreign_capability *find_foreign_capability(str name);

#endif
