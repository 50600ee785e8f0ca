/* Compares the values that a test finds with its keys, by its match type and comparator. */
#ifndef SIEVE_RUN_MATCHER_H
#define SIEVE_RUN_MATCHER_H

#include "base/budget.h"
#include "sieve/run/run.h"
#include "sieve/vocabulary.h"

struct matcher {
    struct run *run;
    const struct node *node;
    const struct match_type *type;
    const struct argument *type_argument; /* null for the default, :is */
    enum comparator comparator;
    struct str_list keys;
    bool sets_variables;
    unsigned origin; /* of the values, for captures */
    bool found;
    size_t count;
    void *prepared_keys; /* by the match type */
    /* If set, the offered value is a reading of another text, from which captures are taken. */
    const struct reading *reading;
    enum { KEYS_UNSEEN, KEYS_COMPOSED, KEYS_DECOMPOSED } key_form;
};

void matcher_begin(struct matcher *matcher, struct run *run, const struct node *node);
/* These return true once no further value can change the result. */
bool matcher_offer(struct matcher *matcher, str value);
static inline bool matcher_is_done(const struct matcher *matcher)
{
    return matcher->found || run_failed(matcher->run) || budget_is_spent;
}
bool matcher_end(struct matcher *matcher);

/* The whole of a test that has one value, or with STR_NONE none. */
bool match_single(struct run *run, const struct node *node, str value);
/* For values that :count does not count when they are empty. */
str counted_if_not_empty(const struct node *node, str value);

#endif
