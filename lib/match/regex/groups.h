/* Has the C library divide a match into its groups. */
#ifndef MATCH_REGEX_GROUPS_H
#define MATCH_REGEX_GROUPS_H

#include "match/captures.h"
#include "match/regex/parse.h"

/*
 * Refines the captures by running regcomp and regexec on the match in `captures->items[0]`. The
 * captures stay as they are where the library is known to be wrong or slow, or if it does not match
 * that whole range.
 */
void regex_find_groups(const struct ere *ere, unsigned mode, str text, struct captures *captures);

#endif
