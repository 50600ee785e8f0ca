/* Prints what a delivery would do. Nothing is written, sent or run. */
#ifndef MODES_DRY_RUN_H
#define MODES_DRY_RUN_H

#include "deliver/request.h"
#include "deliver/state.h"

struct dry_run {
    struct basic_host host; /* must be first: callbacks cast their host to this struct */
    struct state state;
    struct rules rules;
};

/* Loads the rules and enters the sandbox. `files` are the message files that stay readable. */
void dry_run_begin(struct dry_run *self, const struct request *request, char *const *files,
                   size_t count);
/* Prints the plan for the request's input. False if that is unreadable or the rules fail. */
bool dry_run_message(struct dry_run *self, const struct request *request);
void dry_run_end(struct dry_run *self);

#endif
