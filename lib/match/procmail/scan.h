/* Runs a text through procmail/dfa.h, and keeps the positions and counts that its states omit. */
#ifndef MATCH_PROCMAIL_SCAN_H
#define MATCH_PROCMAIL_SCAN_H

#include "match/procmail/search.h"

/* The results go to `search`. Closing the sink ends the text and frees the sink. */
struct sink *rc_scan_new(struct rc_search *search, const struct rc_pattern *pattern);

#endif
