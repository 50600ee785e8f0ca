/* The effect that stores in the folders of an rc file. */
#ifndef PROCMAIL_EFFECTS_STORES_H
#define PROCMAIL_EFFECTS_STORES_H

#include "procmail/run/state.h"

struct rc_answer store_in_folder(struct rc_run *run, struct rc_folder *folder);
/* Makes the directory if it is the Maildir of the settings. A failure shows when it is used. */
void make_own_maildir(const struct rc_run *run, str directory);

#endif
