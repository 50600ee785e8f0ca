/* The egrep test of the procmail extension, which scoring also uses. */
#ifndef SIEVE_EGREP_H
#define SIEVE_EGREP_H

#include "match/egrep.h"
#include "sieve/run.h"

/* Searches the area that the node names. The caller owns `search`, whose `counted` is kept. */
bool egrep_run(struct run *run, const struct node *node, struct egrep_search *search);

#endif
