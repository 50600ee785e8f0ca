/* One reading of the body's texts, for the keys of several tests at once. */
#ifndef SIEVE_EXT_BODY_PASS_H
#define SIEVE_EXT_BODY_PASS_H

#include "sieve/ext/body/texts.h"

struct body_query {
    struct body_query *next;
    enum key_syntax syntax;
    struct str_list keys;
    const struct regex_list *regexes; /* for KEYS_REGEX */
    bool is_asked; /* this pass is to answer the query; cleared if it does not after all */
    bool is_found;
};

/*
 * Reads the body once, and sets `is_found` in the asked queries that match. `goal` is the query of
 * the running test. With `stops_early`, the pass ends as soon as `goal` is found.
 */
void body_pass(struct run *run, const struct transform *transform, enum comparator comparator,
               struct body_query *queries, struct body_query *goal, bool stops_early);

#endif
