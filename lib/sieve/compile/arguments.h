/* The checker's work on the arguments of one node. */
#ifndef SIEVE_COMPILE_ARGUMENTS_H
#define SIEVE_COMPILE_ARGUMENTS_H

#include "sieve/compile/checker.h"

/* Matches the node's arguments to its command's tags and parameters. Returns whether they fit. */
bool check_arguments(struct checker *checker, struct node *node);

#endif
