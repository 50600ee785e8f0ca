/* What the procmail extension remembers during a run. */
#ifndef SIEVE_EXT_PROCMAIL_STATE_H
#define SIEVE_EXT_PROCMAIL_STATE_H

#include "base/names.h"
#include "sieve/run/run.h"

struct procmail_state {
    const char *directory;      /* null for the home directory */
    struct name_list *exported; /* each is NAME=variable */
    struct score *score;        /* the total of the innermost running `scored` test */
};

extern const struct extension procmail_extension;

static inline struct procmail_state *procmail_state(struct run *run)
{
    return run_state(run, &procmail_extension);
}

#endif
