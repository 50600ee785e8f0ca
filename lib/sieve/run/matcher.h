/*
 * Compares the values that a test finds with its keys, by its match type and comparator. A test
 * calls matcher_begin, offers each value, and gets its result from matcher_end.
 */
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
    unsigned origin; /* the `enum origin` bits of the values, which captures inherit */
    bool found;
    size_t count;
    void *prepared_keys; /* the match type's own form of the keys, such as compiled regexes */
    /* If set, the offered value is a reading of another text, from which captures are taken. */
    const struct reading *reading;
    enum { KEYS_UNSEEN, KEYS_COMPOSED, KEYS_DECOMPOSED } key_form;
};

void matcher_begin(struct matcher *matcher, struct run *run, const struct node *node);
/* matcher_offer and matcher_is_done return true once no further value can change the result. */
bool matcher_offer(struct matcher *matcher, str value);
static inline bool matcher_is_done(const struct matcher *matcher)
{
    return matcher->found || run_failed(matcher->run) || budget_is_spent;
}
bool matcher_end(struct matcher *matcher);

/* Runs a whole test on one value, or on none if `value` is STR_NONE. Returns its result. */
bool match_single(struct run *run, const struct node *node, str value);
/* Returns `value`, or STR_NONE if it is empty and the test uses :count, which must skip it. */
str counted_if_not_empty(const struct node *node, str value);

#endif
