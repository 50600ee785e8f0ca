/*
 * Runs a pattern's long literals beside its automaton. As steps, a literal would take some thirty
 * bytes of memory per byte, and quadratic time where it repeats itself. Instead, a thread that
 * reaches a literal waits in a queue, until a single search for the literal (long_key.h) shows
 * whether it occurs at the thread's offset.
 */
#ifndef MATCH_PROCMAIL_LITERALS_H
#define MATCH_PROCMAIL_LITERALS_H

#include "match/automaton/steps.h"

/*
 * The position data of a group of threads. Of two threads that meet, the one with the lower tag
 * survives.
 */
struct rc_tag {
    uint64_t match; /* the number of the match that the group would make, from 1 */
    uint64_t mark;  /* the offset at which the group passed "\/", or NOT_MARKED */
};

static inline bool rc_tag_is_below(struct rc_tag one, struct rc_tag other)
{
    return one.match != other.match ? one.match < other.match : one.mark < other.mark;
}

/* A thread that has passed a literal. */
struct rc_exit {
    uint32_t step;
    struct rc_tag tag;
};

struct rc_literals {
    struct rc_literal *items, **live; /* a literal is live while threads wait in it */
    struct rc_exit *exits;
    uint32_t count, live_count;
};

void rc_literals_init(struct rc_literals *literals, const struct steps *steps);
void rc_literals_free(struct rc_literals *literals);
/* Queues a thread that has reached this STEP_LITERAL at offset `at`. */
void rc_literals_enter(struct rc_literals *literals, const struct step *step, uint64_t at,
                       struct rc_tag tag);
/* Takes the byte that ends at offset `end`. Returns how many threads it has put in `exits`. */
uint32_t rc_literals_take(struct rc_literals *literals, char byte, uint64_t end);
/* Drops the threads whose tag is not below `limit`. */
void rc_literals_drop(struct rc_literals *literals, struct rc_tag limit);

#endif
