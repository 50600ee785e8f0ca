/* Reads, parses and checks scripts, into a library. */
#ifndef SIEVE_COMPILE_LOAD_H
#define SIEVE_COMPILE_LOAD_H

#include "sieve/library.h"

/* Never null: a file that cannot be used gives a script with an error. */
struct script *library_load(struct library *library, const char *path);
struct script *library_add(struct library *library, const char *name, str source);
void library_free(struct library *library);

#endif
