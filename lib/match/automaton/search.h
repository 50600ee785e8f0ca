/*
 * Searches a stream for many patterns at once, in linear time, holding none of the text. Regular
 * expressions, wildcards and procmail's patterns all run on this.
 */
#ifndef MATCH_AUTOMATON_SEARCH_H
#define MATCH_AUTOMATON_SEARCH_H

#include "base/sink.h"
#include "match/automaton/literals.h"

struct search;

struct search *search_new(unsigned mode);
void search_free(struct search *search);
size_t search_bytes(const struct search *search);

/* For the trees of its patterns. */
struct arena *search_arena(struct search *search);
/* Add all patterns before the first text. `*found` is set when this one matches. */
void search_add(struct search *search, const struct term *root, const struct factor *filter,
                bool *found);

/* Starts a text. The sink stops once every pattern is found; closing it ends the text. */
struct sink *search_begin(struct search *search);
/* Searches one text in memory for a single pattern. No match starts before `*start`, or ends before
 * `*end`. */
bool search_text(struct search *search, str text, size_t *start, size_t *end);

/* Whether the text keeps leading to new states, each of which is slow. */
bool search_is_thrashing(const struct search *search);
/* Gives up on all patterns but those that set `*found`. */
void search_keep_only(struct search *search, const bool *found);

#endif
