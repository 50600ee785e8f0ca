/*
 * The sandbox confines a delivery with Landlock, so that a bug in parsing a hostile message can
 * reach little more than the user's mail. docs/security.md says what is left open.
 *
 * While the rules are loaded, they list what they may need (sieve/needs.h). sandbox_enter turns
 * those needs and the settings into grants (rule_grants.h, grants.h), forks the launcher if
 * programs may have to run (launcher.h), and then enforces the grants for good. If no list of paths
 * can meet the needs, there is an "obstacle", and the delivery runs unconfined.
 *
 * What must stay true: sandbox_enter runs before the first byte of the message is read, and
 * whatever is used later is granted or opened by then. The sandbox must not change where mail ends
 * up, so the error of every store goes through sandbox_error. A store that only the sandbox has
 * refused then defers the message, and the retry is granted that path (refusals.h).
 */
#ifndef DELIVER_SANDBOX_SANDBOX_H
#define DELIVER_SANDBOX_SANDBOX_H

#include "deliver/delivery.h"

#define NO_LANDLOCK "sandbox is yes, but this system lacks Landlock of version 2 or later"

/* Whether the rules are to be loaded with `collects_needs`. */
bool sandbox_is_wanted(const struct settings *settings);
/*
 * Confines the process where that is wanted and possible. Returns false, after logging why, if the
 * mail must be deferred: the setting is "yes", and Landlock is missing or has failed.
 */
bool sandbox_enter(struct delivery *delivery);
/*
 * Takes the errno of a store at `path`. If the sandbox caused it, notes the path for the retry and
 * returns EAGAIN. Any other value is returned as it is.
 */
int sandbox_error(struct delivery *delivery, const char *path, int error);
/*
 * Whether the sandbox would refuse a store at `path`, which is then noted as by sandbox_error. This
 * is too slow to call before every store.
 */
bool sandbox_refuses(struct delivery *delivery, const char *path);

#endif
