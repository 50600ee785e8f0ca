/* The arithmetic of procmailsc(5). */
#ifndef MATCH_PROCMAIL_SCORE_H
#define MATCH_PROCMAIL_SCORE_H

#include "match/procmail/search.h"

/* A score that reaches this value, or its negative, is final. */
#define INFINITE_SCORE 2147483647.0

/* The `w^x` of a condition: `worth` is w, and `exponent` is x. */
struct weight {
    double worth, exponent;
};

/* Reads `w^x`, which must be all of the text. */
bool weight_read(str text, struct weight *weight);

/* A search that adds to `*total` for each match. Give weighing_count to rc_search_init. */
struct weighing {
    struct rc_search search;
    struct weight weight;
    double *total;
};
bool weighing_count(struct rc_search *search, bool is_empty);
/* Returns w * (dividend / divisor) to the power of x, the score of a condition on size. */
double weight_of_ratio(struct weight weight, double dividend, double divisor);
/* Returns the score as the integer that procmail's `$=` shows. */
long score_rounded(double total);

#endif
