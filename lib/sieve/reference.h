/* The syntax of variables in strings (RFC 5229, section 3). */
#ifndef SIEVE_REFERENCE_H
#define SIEVE_REFERENCE_H

#include "base/str.h"

/* A ${...} in a string. */
struct reference {
    str before;
    str name; /* without "global." */
    bool is_global, is_numbered;
    uint64_t number;
};

/* Finds the next reference and moves `*rest` past it. */
bool reference_next(str *rest, struct reference *reference);

bool is_identifier(str text);
/* Takes "global." off a name, and returns whether it was there. */
bool cut_global_prefix(str *name);

#endif
