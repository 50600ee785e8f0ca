/*
 * Searches the body for substrings and regular expressions. Tests that read the same texts form
 * a group, which is searched in one pass, and whose results stand until the message changes.
 */
#ifndef SIEVE_EXT_BODY_SEARCH_H
#define SIEVE_EXT_BODY_SEARCH_H

#include "sieve/ext/body/texts.h"
#include "sieve/run/matcher.h"

struct body_groups {
    struct body_group *first;
};

/* Adds a :contains or :regex test to its script's group, if its keys and types are constant. */
void body_search_prepare(struct script *script, struct body_groups *groups, struct node *node,
                         const struct transform *transform, const struct argument *keys);
/* Sets `found` for a :contains or :regex test, prepared or not. */
void body_search(struct matcher *matcher, const struct transform *transform);

#endif
