/*
 * Searches a stream as procmail does: matches are the shortest, and can be counted one after
 * another; what follows "\/" is the longest.
 *
 * If the only question is whether a pattern matches, automaton/search.h answers it. A pattern that
 * is counted, extracts with "\/" or holds a long literal runs on a second automaton, over the same
 * steps. threads.h moves the NFA's threads over one character. A thread's mark is the offset at
 * which it passed "\/", and threads with the same mark form a group. dfa.h caches each move, with
 * its effect on the groups. scan.h runs the text, holds each group's mark, and reports matches.
 * literals.h matches long literals outside the automaton.
 *
 * What must stay true: a state holds no offset, only the order of the groups, or its moves could
 * not be cached. Groups are sorted by their tags (`struct rc_tag`), and of two threads at one step,
 * that of the earlier group survives. A match is reported only once no thread can change it. The
 * search never goes back in the text, and holds none of it.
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
    /*
     * The offsets of what "\/" extracts from the last match that passed it. `from` is NOT_MARKED if
     * no match did. `to` may pass the end of the text by one, for the LF imagined there.
     */
    uint64_t from, to;

    struct sink *next;    /* the automaton that gets the text */
    struct search *plain; /* does the work if the only question is whether there is a match */
};

/* Closing the sink ends the text and frees the search. The pattern's tree must last until then. */
struct sink *rc_search_init(struct rc_search *search, const struct rc_pattern *pattern,
                            bool (*counted)(struct rc_search *, bool));

#endif
