/* Checks a syntax tree against the language's description, and prepares it for running. */
#ifndef SIEVE_COMPILE_TREE_H
#define SIEVE_COMPILE_TREE_H

#include "sieve/library.h"

void script_check(struct library *library, struct script *script);

#endif
