/* The syntax of variables in strings (RFC 5229, section 3). */
#ifndef SIEVE_REFERENCE_H
#define SIEVE_REFERENCE_H

#include "base/str.h"

/* A ${...} in a string. */
struct reference {
    str before; /* the text between the previous reference and this one */
    str name;   /* without "global." */
    bool is_global, is_numbered;
    uint64_t number;
};

/* Finds the next reference and moves `*rest` past it. Returns false if there is none. */
bool reference_next(str *rest, struct reference *reference);

bool is_identifier(str text);
/* Takes "global." off a name, and returns whether it was there. */
bool cut_global_prefix(str *name);

#endif
