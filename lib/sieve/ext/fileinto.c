/* fileinto: RFC 5228, section 4.1. */
#include "sieve/compile/parameters.h"
#include "sieve/compile/paths.h"
#include "sieve/run/actions.h"
#include "sieve/run/values.h"

static void check_fileinto(struct checker *checker, struct node *node)
{
    check_folder(checker, node_argument(node, 0));
}

static void run_fileinto(struct run *run, const struct node *node)
{
    action_store(
        run, node,
        (struct destination){.kind = TO_FOLDER, .name = run_string(run, node_argument(node, 0))});
}

static const struct command commands[] = {
    {"fileinto", .parameters = {&folder_parameter}, .check = check_fileinto, .run = run_fileinto},
    {0},
};

const struct extension fileinto_extension = {"fileinto", .commands = commands};
