/* copy: RFC 3894. */
#include "sieve/plan.h"
#include "sieve/run/run.h"

static void apply_copy(struct run *run, const struct argument *argument, struct action *action)
{
    (void)run;
    (void)argument;
    action->leaves_keep = true;
}

static const struct tag tags[] = {
    {"copy", "fileinto redirect pipe", .apply = apply_copy},
    {0},
};

const struct extension copy_extension = {"copy", .tags = tags};
