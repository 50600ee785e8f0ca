/* Reads, parses and checks scripts, into a library. */
#ifndef SIEVE_COMPILE_LOAD_H
#define SIEVE_COMPILE_LOAD_H

#include "sieve/library.h"

/*
 * Returns the script of this path, loading it on first use. The library owns it. A file that cannot
 * be used gives a script with an error, never null.
 */
struct script *library_load(struct library *library, const char *path);
/* Compiles a script from text in memory, which is copied. `name` stands for its path. */
struct script *library_add(struct library *library, const char *name, str source);
void library_free(struct library *library);

#endif
