/* Arguments that are paths, for the extensions that write outside the Maildir. */
#ifndef SIEVE_COMPILE_PATHS_H
#define SIEVE_COMPILE_PATHS_H

#include "sieve/compile/checker.h"

/*
 * Checks the path against the setting script_paths, and notes it as a need. `base` is where a
 * relative path starts, or null if that is in a tree which is needed already. Returns the resolved
 * path if it is constant, allowed and not relative, and otherwise null.
 */
const char *check_path(struct checker *checker, const struct argument *argument, const char *base,
                       enum need_kind kind);

/* Notes that the script may store in the folder that the argument names. */
void check_folder(struct checker *checker, const struct argument *argument);

#endif
