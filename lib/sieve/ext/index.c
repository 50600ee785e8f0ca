/* index: RFC 5260, section 6. The counting is in run/fields.c. */
#include "sieve/compile/parameters.h"

static const struct tag tags[] = {
    {"index", "header address date", .value = &number_parameter},
    {"last", "header address date", .needs_tag = "index"},
    {0},
};

const struct extension index_extension = {"index", .tags = tags};
