/*
 * Searches a stream as procmail does: matches are the shortest, and can be counted one after
 * another; what follows "\/" is the longest.
 */
#ifndef MATCH_RC_SEARCH_H
#define MATCH_RC_SEARCH_H

#include "match/automaton/search.h"
#include "match/automaton/threads.h"
#include "match/rc_pattern.h"

struct rc_search {
    struct sink sink;
    /* Called for each match in turn; returns whether to look for another. May be null. */
    bool (*counted)(struct rc_search *search, bool is_empty);
    bool found;
    uint64_t from, to; /* what "\/" extracts; `from` is NOT_SAVED if the match did not pass it */

    struct search *plain; /* does all the work where nothing is counted or extracted */
    struct sink *plain_sink;
    struct steps steps;
    struct walker walker;
    struct thread_list previous;
    uint32_t first_step;
    size_t idle_count;
    uint64_t searching_from;
    bool extracts, is_done, has_accepted, is_past_end;
    bool may_idle, is_idle, can_start[256];
};

/* Closing the sink ends the text and frees the search. */
struct sink *rc_search_init(struct rc_search *search, const struct rc_pattern *pattern,
                            bool (*counted)(struct rc_search *, bool));

#endif
