/* Procmail's weighted scoring: the tests scored and weight of the procmail extension. */
#ifndef SIEVE_EXT_PROCMAIL_SCORE_H
#define SIEVE_EXT_PROCMAIL_SCORE_H

#include "sieve/run/run.h"

const char *weight_fault(str text);
void check_weight(struct checker *checker, struct node *node);
bool test_scored(struct run *run, const struct node *node);
bool test_weight(struct run *run, const struct node *node);

#endif
