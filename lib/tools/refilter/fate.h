/* Runs the script over one stored message, and says where that belongs. */
#ifndef TOOLS_REFILTER_FATE_H
#define TOOLS_REFILTER_FATE_H

#include "tools/refilter/job.h"

/* Each target has all the flags that its copy is to have. */
struct fate {
    struct target *targets; /* the other places where the message belongs */
    bool stays;
    str flags; /* if it stays */
};

struct fate refilter_decide(struct refiltering *job, struct stored_message *stored,
                            const char *label, str stored_flags);
str flags_joined(struct arena *arena, str first, str second);

#endif
