/* Prints what a delivery would do. Nothing is written, sent or run. */
#ifndef MODES_DRY_RUN_H
#define MODES_DRY_RUN_H

#include "deliver/request.h"
#include "deliver/state.h"

struct dry_run {
    struct basic_host host; /* first, so that it leads here */
    struct state state;
    struct rules rules;
};

/* Loads the rules and confines the process, so that of messages it can open only these files. */
void dry_run_begin(struct dry_run *self, const struct request *request, char *const *files,
                   size_t count);
/* For the request's input. False if it cannot be read or the script has an error. */
bool dry_run_message(struct dry_run *self, const struct request *request);
void dry_run_end(struct dry_run *self);

#endif
