/* The user and the machine. The password database is asked only if the environment is silent. */
#ifndef SYSTEM_ACCOUNT_H
#define SYSTEM_ACCOUNT_H

#include "base/memory.h"

/* The PATH of the programs that we start. */
#define ACCOUNT_PATH "/usr/local/bin:/usr/bin:/bin"

const char *account_name(void);
/* The name that the process had before account_become. */
const char *account_invoker(void);
const char *account_home(void); /* null if unknown */
const char *account_shell(void);
const char *host_name(void);
enum { HOST_LABEL_BYTES = 65 };
/* The host's name in characters that any file system takes. Returns `label`. */
const char *host_label(char label[HOST_LABEL_BYTES]);
/*
 * Becomes `user` for good, as root; others may only name themselves. Of root's variables only the
 * envelope stays, and of its descriptors the standard ones. Returns a fault or null.
 */
const char *account_become(const char *user);
/* Sets the variables that name the user and the home, but keeps the account. */
bool account_impersonate(const char *name, const char *home);
/* The name of the owner of a file, or of a link itself. Null if either is missing. */
const char *account_of_file(const char *path, struct arena *arena);
bool account_was_changed(void);

#endif
