/* The regular expressions of a node's keys. Constant ones are scanned once, by the checker. */
#ifndef SIEVE_EXT_REGEX_PATTERNS_H
#define SIEVE_EXT_REGEX_PATTERNS_H

#include "match/regex.h"
#include "sieve/run/matcher.h"

/* Reports faults, and returns null if the keys hold variables. `options` are regex_options. */
struct patterns *patterns_check(struct checker *checker, const struct argument *keys,
                                unsigned options);
/* Makes patterns that last as long as the command. A faulty one fails the run. */
struct patterns *patterns_expand(struct run *run, struct str_list keys, unsigned options);
void patterns_free(struct patterns *patterns);
/* Fails the run if the C library could not match. Returns `result`. */
bool pattern_result(struct run *run, const struct regex *regex, bool result);

#endif
