/* The user and the machine. The password database is asked only if the environment is silent. */
#ifndef BASE_ACCOUNT_H
#define BASE_ACCOUNT_H

#include <stdbool.h>

/* The PATH of the programs that we start. */
#define ACCOUNT_PATH "/usr/local/bin:/usr/bin:/bin"

const char *account_name(void);
const char *account_home(void); /* null if unknown */
const char *account_shell(void);
const char *host_name(void);
/*
 * Becomes `user` for good, as root; others may only name themselves. Of root's variables only the
 * envelope stays, and of its descriptors the standard ones. Returns a fault or null.
 */
const char *account_become(const char *user);
bool account_was_changed(void);

#endif
