/*
 * The user's name, home and shell, the host's name, and the change of user. The password database
 * is consulted only for what the environment does not give.
 */
#ifndef SYSTEM_ACCOUNT_H
#define SYSTEM_ACCOUNT_H

#include "base/memory.h"

/* The PATH of the programs that we start. */
#define ACCOUNT_PATH "/usr/local/bin:/usr/bin:/bin"

const char *account_name(void);
/* The user who started the process: "root" once account_become has changed the user. */
const char *account_invoker(void);
const char *account_home(void); /* null if unknown */
const char *account_shell(void);
const char *host_name(void);
enum { HOST_LABEL_BYTES = 65 };
/* Writes the host's name to `label` in characters that are safe in a file name, and returns it. */
const char *host_label(char label[HOST_LABEL_BYTES]);
/*
 * Changes from root to `user` irreversibly. This closes all descriptors above stderr, and replaces
 * the environment, keeping only the mail server's envelope variables. A process that already runs
 * as `user` only has its variables corrected, and any other caller but root is refused. Returns a
 * fault or null.
 */
const char *account_become(const char *user);
/* Sets HOME, USER and LOGNAME without changing the user ID. Returns false if setenv fails. */
bool account_impersonate(const char *name, const char *home);
/*
 * The name of a file's owner, without following a symbolic link. Returns null if the file or the
 * owner's account does not exist.
 */
const char *account_of_file(const char *path, struct arena *arena);
/* Whether account_become has changed the user ID. */
bool account_was_changed(void);

#endif
