/*
 * Searches the body for substrings, wildcards and regular expressions. Tests that read the same
 * texts form a group, whose results stand until the message changes. A pass for one test also
 * answers those that are likely to be asked next.
 */
#ifndef SIEVE_EXT_BODY_SEARCH_H
#define SIEVE_EXT_BODY_SEARCH_H

#include "sieve/compile/checker.h"
#include "sieve/ext/body/texts.h"
#include "sieve/run/matcher.h"

struct body_test;

struct body_groups {
    struct body_group *first;
};

/* Adds the test to its script's group, if its keys are constant. */
void body_search_prepare(struct checker *checker, struct body_groups *groups, struct node *node,
                         const struct transform *transform, const struct argument *keys);
/* Sets `matcher->found`. `prepared` is what body_search_prepare left in the node, or null. */
void body_search(struct matcher *matcher, const struct transform *transform,
                 struct body_test *prepared);

#endif
