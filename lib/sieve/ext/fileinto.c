/* fileinto: RFC 5228, section 4.1. */
#include "sieve/compile/parameters.h"
#include "sieve/run/actions.h"
#include "sieve/run/values.h"

static void run_fileinto(struct run *run, const struct node *node)
{
    action_store(
        run, node,
        (struct destination){.kind = TO_FOLDER, .name = run_string(run, node_argument(node, 0))});
}

static const struct command commands[] = {
    {"fileinto", .parameters = {&folder_parameter}, .uses = USES_FOLDERS, .run = run_fileinto},
    {0},
};

const struct extension fileinto_extension = {"fileinto", .commands = commands};
