/* Has the C library divide a match into its groups. */
#ifndef MATCH_REGEX_GROUPS_H
#define MATCH_REGEX_GROUPS_H

#include "match/captures.h"
#include "match/regex/parse.h"

/*
 * Runs regcomp and regexec on the stretch in `captures->items[0]`. The captures stay as they are
 * where the library is known to go wrong or to be slow, or does not match the whole stretch.
 */
void regex_find_groups(const struct ere *ere, unsigned mode, str text, struct captures *captures);

#endif
