/* Reads what the scanner named in the settings wrote. Of several verdicts the worst counts. */
#ifndef SIEVE_EXT_SPAMTEST_VERDICT_H
#define SIEVE_EXT_SPAMTEST_VERDICT_H

#include "mail/header.h"
#include "system/settings.h"

enum { NOT_TESTED = -1 };

/* From 0 to 100, where 50 is the scanner's own threshold for spam; or NOT_TESTED. */
int spam_percent(const struct settings *settings, const struct header *header);
/* From 1, clean, to 5, infected; or NOT_TESTED. */
int virus_level(const struct settings *settings, const struct header *header);
/* What is wrong with spam_regex or virus_regex, or null. */
const char *verdict_settings_fault(const struct settings *settings, struct arena *arena);

#endif
