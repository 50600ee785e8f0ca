/* The egrep test of the procmail extension, which scoring also uses. */
#ifndef SIEVE_EXT_PROCMAIL_EGREP_TEST_H
#define SIEVE_EXT_PROCMAIL_EGREP_TEST_H

#include "match/procmail/search.h"
#include "sieve/run/run.h"

/*
 * Searches the text that the node's tags choose, and returns whether the pattern was found. The
 * caller supplies `search`, with its `counted` callback set or null.
 */
bool egrep_run(struct run *run, const struct node *node, struct rc_search *search);

#endif
