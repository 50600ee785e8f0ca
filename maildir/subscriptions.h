/* Dovecot's list of subscribed folders. */
#ifndef MAILDIR_SUBSCRIPTIONS_H
#define MAILDIR_SUBSCRIPTIONS_H

#include "system/settings.h"

/*
 * Adds the folder, if the Maildir shows that Dovecot uses it. `levels` has tabs between levels.
 * A failure is only logged.
 */
void subscribe(const struct settings *settings, str levels);

#endif
