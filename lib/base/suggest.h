/* "Did you mean": finds the known word nearest to an unknown one. */
#ifndef BASE_SUGGEST_H
#define BASE_SUGGEST_H

#include "base/buf.h"

/* Set `unknown` in a zeroed struct, then call suggestion_consider with each known word. */
struct suggestion {
    str unknown;
    const char *best; /* null while nothing is near enough */
    size_t distance;
};

void suggestion_consider(struct suggestion *suggestion, const char *candidate);
/* Gives `; did you mean "PREFIXbest"?`, or an empty string. */
const char *suggestion_text(const struct suggestion *suggestion, const char *prefix,
                            struct arena *arena);

#endif
