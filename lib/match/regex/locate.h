/* Finds where a regular expression matches: the leftmost match, and of those the longest. */
#ifndef MATCH_REGEX_LOCATE_H
#define MATCH_REGEX_LOCATE_H

#include "match/captures.h"
#include "match/regex/parse.h"

/*
 * Fills in `captures->count` items; a group that took no part is empty. A match must exist, and
 * none may start before `start`.
 */
void regex_locate(const struct ere *ere, unsigned mode, str text, size_t start,
                  struct captures *captures);

#endif
