/* The wildcards of :matches. */
#ifndef MATCH_WILDCARDS_H
#define MATCH_WILDCARDS_H

#include "match/automaton/tree.h"
#include "match/captures.h"
#include "match/comparator.h"

/*
 * For a text in memory. `captures` may be null. Stars match as little as they can. Time is the
 * text's length times a 64th of the pattern's, at worst.
 */
bool wildcards_match(enum comparator comparator, str pattern, str text, struct captures *captures);

/* For the automaton, whose text must be folded already under i;unicode-casemap. */
unsigned wildcards_mode(enum comparator comparator);
const struct term *wildcards_parse(enum comparator comparator, str pattern, struct arena *arena);

#endif
