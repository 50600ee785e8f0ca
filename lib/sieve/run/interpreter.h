/* Walks checked scripts, and gives the plan. */
#ifndef SIEVE_RUN_INTERPRETER_H
#define SIEVE_RUN_INTERPRETER_H

#include "sieve/run/run.h"

/* Runs each script in turn for as long as the message would be kept. */
struct plan sieve_run(struct library *library, const struct script *const *scripts, size_t count,
                      const struct envelope *envelope, struct message *message);
/* After an error: replaces the plan's actions with a keep of the message as it came. */
void plan_keep_original(struct plan *plan, struct message *message);

/* Runs one script in a new frame. `root` is the part that it takes for the message, or null. */
void run_script(struct run *run, const struct script *script, struct part *root);
void run_block(struct run *run, const struct node *first);
bool run_test(struct run *run, const struct node *test);
/* Runs a block on a copy of the message and of the script's variables. Its actions stay. */
void run_block_isolated(struct run *run, const struct node *first);

#endif
