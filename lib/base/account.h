/* The user and the machine. The password database is asked only if the environment is silent. */
#ifndef BASE_ACCOUNT_H
#define BASE_ACCOUNT_H

#include <stdbool.h>

const char *account_name(void);
const char *account_home(void); /* null if unknown */
const char *account_shell(void);
const char *host_name(void);
/* Becomes `user` for good, as root; others may only name themselves. Returns a fault or null. */
const char *account_become(const char *user);

#endif
