/* reject and ereject: RFC 5429. How the refusal reaches the sender is the delivery's business. */
#include "sieve/compile/parameters.h"
#include "sieve/run/actions.h"
#include "sieve/run/values.h"

static void run_reject(struct run *run, const struct node *node)
{
    if (action_was_asked(run, ACTION_VACATION))
        run_fail(run, "a rejected message cannot have another action (vacation)");
    action_add(run,
               &(struct action){.kind = ACTION_REJECT,
                                .reason = run_keep(run, run_string(run, node_argument(node, 0)))});
}

static const struct command reject_commands[] = {
    {"reject", .parameters = {&text_parameter}, .uses = USES_REJECTION, .run = run_reject},
    {0},
};

static const struct command ereject_commands[] = {
    {"ereject", .parameters = {&text_parameter}, .uses = USES_REJECTION, .run = run_reject},
    {0},
};

static const struct extension ereject = {"ereject", .commands = ereject_commands};
const struct extension reject_extension = {"reject", .sibling = &ereject,
                                           .commands = reject_commands};
