/* reject and ereject: RFC 5429. How the refusal reaches the sender is the delivery's business. */
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/actions.h"
#include "sieve/run/values.h"

static void refuse(struct run *run, const struct node *node, bool keeps_exact_reason)
{
    const str reason = run_copy(run, run_string(run, node_argument(node, 0)));
    if (action_was_asked(run, ACTION_VACATION))
        run_fail(run, "a rejected message cannot have another action (vacation)");
    action_add(run, &(struct action){.kind = ACTION_REJECT,
                                     .wants_mail = keeps_exact_reason && !str_all(reason, is_ascii),
                                     .reason = reason});
}

static void check_reject(struct checker *checker, struct node *node)
{
    const struct argument *reason = node_argument(node, 0);
    if (reason->has_variables || !str_all(reason->string, is_ascii))
        checker->library->needs.uses |= USES_SENDMAIL;
}

static void run_reject(struct run *run, const struct node *node)
{
    refuse(run, node, true);
}

static void run_ereject(struct run *run, const struct node *node)
{
    refuse(run, node, false);
}

static const struct command reject_commands[] = {
    {"reject", .parameters = {&text_parameter}, .uses = USES_REJECTION, .check = check_reject,
     .run = run_reject},
    {0},
};

static const struct command ereject_commands[] = {
    {"ereject", .parameters = {&text_parameter}, .uses = USES_REJECTION, .run = run_ereject},
    {0},
};

static const struct extension ereject = {"ereject", .commands = ereject_commands};
const struct extension reject_extension = {"reject", .sibling = &ereject,
                                           .commands = reject_commands};
