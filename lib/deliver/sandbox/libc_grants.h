/* Grants what the C library reads on demand: time zones, locales and the modules of iconv. */
#ifndef DELIVER_SANDBOX_LIBC_GRANTS_H
#define DELIVER_SANDBOX_LIBC_GRANTS_H

#include "deliver/sandbox/grants.h"

void grant_libc(struct grants *grants);

#endif
