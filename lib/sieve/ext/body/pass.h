/* One reading of the body's texts, for the keys of several tests at once. */
#ifndef SIEVE_EXT_BODY_PASS_H
#define SIEVE_EXT_BODY_PASS_H

#include "sieve/ext/body/texts.h"

struct body_query {
    struct body_query *next;
    enum key_syntax syntax;
    struct str_list keys;
    const struct regex_list *regexes; /* for KEYS_REGEX */
    bool is_asked; /* in this pass; it is cleared if the query is not answered after all */
    bool is_found;
};

/* Sets `is_found` in the queries that are asked. With `stops_early`, it ends once `goal` is found.
 */
void body_pass(struct run *run, const struct transform *transform, enum comparator comparator,
               struct body_query *queries, struct body_query *goal, bool stops_early);

#endif
