/* The checker's work on the arguments of one node. */
#ifndef SIEVE_COMPILE_ARGUMENTS_H
#define SIEVE_COMPILE_ARGUMENTS_H

#include "sieve/compile/checker.h"

/* Matches them to tags and parameters. False if they do not fit. */
bool check_arguments(struct checker *checker, struct node *node);

#endif
