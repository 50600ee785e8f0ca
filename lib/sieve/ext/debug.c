/* vnd.dovecot.debug: writes to the user's log. */
#include "sieve/compile/parameters.h"
#include "sieve/run/run.h"
#include "sieve/run/values.h"

static void run_debug_log(struct run *run, const struct node *node)
{
    const str text = run_string(run, node_argument(node, 0));
    run_note(run, "debug: %.*s", STR_ARG(text));
}

static const struct command commands[] = {
    {"debug_log", .parameters = {&text_parameter}, .run = run_debug_log},
    {0},
};

const struct extension debug_extension = {"vnd.dovecot.debug", .commands = commands};
