/*
 * Searches a stream for many patterns at once, in linear time, holding none of the text. Regular
 * expressions, wildcards and procmail's patterns all run on this.
 *
 * A front end parses each pattern into a tree (tree.h). search_add compiles the trees into the
 * steps of one NFA (steps.h), and the text runs through a DFA that is built from those on demand
 * (dfa.h). Most bytes cost one table lookup. Bytes of multibyte characters, CRs that may start a
 * CRLF, and bytes without a cached move take the slow path through decoder.h. Long repeats are
 * counted beside the DFA (counting.h). While no match is in progress, skipping.h jumps to the next
 * place where one could begin. A pattern that has been found is retired: it is dropped from the DFA
 * for good.
 *
 * A search tells only whether each pattern matches. threads.h finds where a match lies.
 *
 * What must stay true: the result does not depend on how the text is split into blocks, the search
 * never goes back to an earlier block, and text is skipped only while the DFA is idle and no
 * counter is running.
 */
#ifndef MATCH_AUTOMATON_SEARCH_H
#define MATCH_AUTOMATON_SEARCH_H

#include "base/sink.h"
#include "match/automaton/literals.h"

struct search;

/* `mode` is a combination of the flags of enum text_mode. */
struct search *search_new(unsigned mode);
void search_free(struct search *search);
/* Returns an estimate of the memory that the search holds. */
size_t search_bytes(const struct search *search);

/* Returns an arena that lasts as long as the search, for the trees of its patterns. */
struct arena *search_arena(struct search *search);
/*
 * Adds a pattern, which sets `*found` when it matches. `filter` is the result of facts_filter, or
 * null. All patterns must be added before the first text.
 */
void search_add(struct search *search, const struct term *root, const struct factor *filter,
                bool *found);

/* Starts a text. The sink stops once every pattern is found; closing it ends the text. */
struct sink *search_begin(struct search *search);
/*
 * Searches a text in memory for the search's only pattern, and returns whether it matches. No match
 * starts before `*start`, or ends before `*end`. If `start` is null, neither is set.
 */
bool search_text(struct search *search, str text, size_t *start, size_t *end);

/* Whether the text keeps needing moves that are not cached, which makes the search slow. */
bool search_is_thrashing(const struct search *search);
/* Retires all patterns except those that were added with this `found` pointer. */
void search_keep_only(struct search *search, const bool *found);

#endif
