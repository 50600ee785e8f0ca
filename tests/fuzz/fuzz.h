/* What the libFuzzer targets share. Each defines fuzz(), and aborts if a promise is broken. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include "deliver/rules.h"

#include <stdlib.h>

void fuzz(str input, struct arena *arena);

/* A library for a user without a home, whose host runs nothing. Free it with library_free. */
struct library fuzz_library(void);

static inline void insist(bool holds)
{
    if (!holds)
        abort();
}

#endif
