/*
 * Warnings about valid scripts that cannot do what their author meant. They are made only for
 * --check. Each must say how to fix the script, and none may fire on a script that makes sense.
 */
#ifndef SIEVE_COMPILE_WARNINGS_WARNINGS_H
#define SIEVE_COMPILE_WARNINGS_WARNINGS_H

#include "sieve/compile/checker.h"

/* Call it once the node's arguments are known to fit its command. */
void warn_of_mistakes(struct checker *checker, const struct node *node);

#endif
