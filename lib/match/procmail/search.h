/*
 * Searches a stream as procmail does: matches are the shortest, and can be counted one after
 * another; what follows "\/" is the longest.
 */
#ifndef MATCH_PROCMAIL_SEARCH_H
#define MATCH_PROCMAIL_SEARCH_H

#include "match/automaton/search.h"
#include "match/procmail/pattern.h"

#define NOT_MARKED UINT64_MAX

struct rc_search {
    struct sink sink;
    /* Called for each match in turn; returns whether to look for another. May be null. */
    bool (*counted)(struct rc_search *search, bool is_empty);
    bool found;
    /* What "\/" extracts from the last match that passed it; `from` is NOT_MARKED if none did. */
    uint64_t from, to;

    struct sink *next;
    struct search *plain; /* does the work if the only question is whether there is a match */
};

/* Closing the sink ends the text and frees the search. The pattern's tree must last until then. */
struct sink *rc_search_init(struct rc_search *search, const struct rc_pattern *pattern,
                            bool (*counted)(struct rc_search *, bool));

#endif
