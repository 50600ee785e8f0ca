/* Compares the values that a test finds with its keys, by its match type and comparator. */
#ifndef SIEVE_MATCHER_H
#define SIEVE_MATCHER_H

#include "match/comparator.h"
#include "sieve/run.h"

struct matcher {
    struct run *run;
    const struct node *node;
    const struct match_type *type;
    const struct argument *type_argument; /* null for the default, :is */
    enum comparator comparator;
    struct str_list keys;
    bool sets_variables;
    bool found;
    size_t count;
    struct patterns *patterns; /* under :regex */
};

struct match_type {
    const char *name;
    bool (*compare)(struct matcher *matcher, str value, size_t key);
    bool counts;           /* the number of values is compared, not the values */
    bool needs_substrings; /* which i;ascii-numeric does not have */
    /* Optional. */
    void (*check)(struct checker *checker, struct node *node, const struct argument *keys);
    void (*begin)(struct matcher *matcher);
    void (*end)(struct matcher *matcher);
};

extern const struct match_type match_is, match_contains, match_wildcards;
extern const struct parameter keys_parameter, comparator_parameter;

const struct match_type *node_match_type(const struct node *node);
enum comparator node_comparator(const struct node *node);
const struct argument *node_keys(const struct node *node);
/* The checker's last look at a node, which does nothing unless it has keys. */
bool check_matching(struct checker *checker, struct node *node);

void matcher_begin(struct matcher *matcher, struct run *run, const struct node *node);
/* These return true once no further value can change the result. */
bool matcher_offer(struct matcher *matcher, str value);
static inline bool matcher_is_done(const struct matcher *matcher)
{
    return matcher->found || run_failed(matcher->run);
}
bool matcher_end(struct matcher *matcher);

/* The whole of a test that has one value, or with STR_NONE none. */
bool match_single(struct run *run, const struct node *node, str value);
/* For values that :count does not count when they are empty. */
str counted_if_not_empty(const struct node *node, str value);

#endif
