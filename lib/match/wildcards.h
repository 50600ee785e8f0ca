/* The wildcards of :matches. */
#ifndef MATCH_WILDCARDS_H
#define MATCH_WILDCARDS_H

#include "match/automaton/tree.h"
#include "match/captures.h"
#include "match/comparator.h"

/*
 * Matches a text in memory. `captures` may be null. Stars match as little as they can. The time is
 * at worst the text's length times a 64th of the pattern's.
 */
bool wildcards_match(enum comparator comparator, str pattern, str text, struct captures *captures);

/*
 * These give the text mode and the tree for automaton/search.h. Under i;unicode-casemap, the caller
 * must fold the text first.
 */
unsigned wildcards_mode(enum comparator comparator);
const struct term *wildcards_parse(enum comparator comparator, str pattern, struct arena *arena);

#endif
