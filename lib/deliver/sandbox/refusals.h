/*
 * A store behind a symbolic link that was not foreseen is refused by the sandbox. The message is
 * then deferred and the path is noted in the state directory, so that the next delivery can grant
 * it. A confined process can write any note, so grants.c heeds only paths that the rules could use.
 */
#ifndef DELIVER_SANDBOX_REFUSALS_H
#define DELIVER_SANDBOX_REFUSALS_H

#include "deliver/sandbox/grants.h"

/* Reads the noted paths into `deep_paths`. Returns whether a further refusal could be noted. */
bool refusals_load(struct grants *grants);
/*
 * Whether the sandbox has caused this error, in a store at `path`, and a retry can avoid it. Then
 * the path has been noted. `grants` is null where the process is not confined.
 */
bool refusal_note(const struct grants *grants, const char *path, int error);
/*
 * Searches the listed directories, and notes every link that would be refused. This is for rc
 * files, which stop at their first refusal and so cannot say what else the retry will need.
 */
void refusals_note_all_links(const struct grants *grants);

#endif
