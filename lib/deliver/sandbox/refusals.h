/*
 * The sandbox refuses a store behind a symbolic link that grants.c did not find. The message is
 * then deferred, and the path is noted in the state directory, so that the next delivery can grant
 * it. A confined process can forge such a note, so grants.c heeds only paths that the rules could
 * use.
 */
#ifndef DELIVER_SANDBOX_REFUSALS_H
#define DELIVER_SANDBOX_REFUSALS_H

#include "deliver/sandbox/grants.h"

/* Reads the noted paths into `deep_paths`. Returns whether a further refusal could be noted. */
bool refusals_load(struct grants *grants);
/*
 * Returns whether the sandbox has caused this error of a store at `path`, and a retry may avoid it.
 * If so, the path is noted for that retry. `grants` is null if the process is not confined.
 */
bool refusal_note(const struct grants *grants, const char *path, int error);
/*
 * Searches the listed directories, and notes every link that would be refused. This is for rc
 * files, which stop at their first refusal and so cannot say what else the retry will need.
 */
void refusals_note_all_links(const struct grants *grants);

#endif
