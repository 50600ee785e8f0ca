/* The arithmetic of procmailsc(5). */
#ifndef MATCH_PROCMAIL_SCORE_H
#define MATCH_PROCMAIL_SCORE_H

#include "match/procmail/search.h"

/* A score that reaches this, either way, is final. */
#define INFINITE_SCORE 2147483647.0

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
/* The worth times the ratio to the power of the exponent. */
double weight_of_ratio(struct weight weight, double dividend, double divisor);
/* As `$=` shows it. */
long score_rounded(double total);

#endif
