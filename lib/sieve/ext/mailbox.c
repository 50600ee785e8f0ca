/* mailbox: RFC 5490, section 3. */
#include "sieve/compile/parameters.h"
#include "sieve/run/run.h"
#include "sieve/run/values.h"

static bool test_mailboxexists(struct run *run, const struct node *node)
{
    const struct str_list names = run_strings(run, node_argument(node, 0));
    for (size_t i = 0; i < names.count; i++)
        if (!run->host->folder_exists(run->host, names.items[i]))
            return false;
    return true;
}

static void apply_create(struct run *run, const struct argument *argument, struct action *action)
{
    (void)run;
    (void)argument;
    action->destination.creates = true;
}

static const struct command commands[] = {
    {"mailboxexists", USE_TEST, {&texts_parameter}, .test = test_mailboxexists},
    {0},
};

static const struct tag tags[] = {
    {"create", "fileinto", .apply = apply_create},
    {"create", TAKES_FCC, .needs_tag = "fcc", .apply = apply_create},
    {0},
};

const struct extension mailbox_extension = {"mailbox", .commands = commands, .tags = tags};
