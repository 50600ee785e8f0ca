/* fcc: RFC 8580. */
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/compile/paths.h"
#include "sieve/run/run.h"
#include "sieve/run/values.h"

static void check_fcc(struct checker *checker, const struct node *node)
{
    check_folder(checker, node_tag(node, "fcc"));
}

static void apply_fcc(struct run *run, const struct argument *argument, struct action *action)
{
    action->destination.kind = TO_FOLDER;
    if (!action->destination.name.data) /* an earlier :specialuse or :mailboxid may have chosen */
        action->destination.name = run_string(run, argument);
}

static const struct tag tags[] = {
    {"fcc", TAKES_FCC, .value = &folder_parameter, .check = check_fcc, .apply = apply_fcc},
    {0},
};

const struct extension fcc_extension = {"fcc", .tags = tags};
