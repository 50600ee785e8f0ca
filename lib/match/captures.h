/* The pieces of a text that wildcards or groups matched. */
#ifndef MATCH_CAPTURES_H
#define MATCH_CAPTURES_H

#include <stddef.h>

struct capture {
    size_t from, to;
};

struct captures {
    struct capture *items; /* the first is the whole match */
    size_t count, capacity;
};

#endif
