/* Confines a delivery before it reads the message. docs/security.md says what is left open. */
#ifndef DELIVER_SANDBOX_SANDBOX_H
#define DELIVER_SANDBOX_SANDBOX_H

#include "deliver/delivery.h"

#define NO_LANDLOCK "sandbox is yes, but this system lacks Landlock of version 2 or later"

/* Whether the rules are to be loaded with `collects_needs`. */
bool sandbox_is_wanted(const struct settings *settings);
/* False, after a report, if the mail must be deferred. */
bool sandbox_enter(struct delivery *delivery);
/* Takes the result of a store at `path`, and makes it EAGAIN if the sandbox is to blame. */
int sandbox_error(struct delivery *delivery, const char *path, int error);
/* The same for a store that has not been tried. It is too slow for every store. */
bool sandbox_refuses(struct delivery *delivery, const char *path);

#endif
