#include "sieve/ext/procmail/score.h"

#include "match/procmail/score.h"
#include "sieve/compile/checker.h"
#include "sieve/ext/procmail/egrep_test.h"
#include "sieve/ext/procmail/feed.h"
#include "sieve/ext/procmail/state.h"
#include "sieve/run/interpreter.h"
#include "sieve/run/trace.h"
#include "sieve/run/values.h"
#include "sieve/run/variables.h"

struct score {
    double total;
};

const char *weight_fault(str text)
{
    return weight_read(text, &(struct weight){0}) ? NULL : "is not a weight like \"10^1\"";
}

void check_weight(struct checker *checker, struct node *node)
{
    if (!checker_find_ancestor(checker->ancestors, "scored"))
        script_error(checker->script, node->offset, "\"weight\" must be inside \"scored\"");
}

static double size_worth(struct run *run, const struct node *test, struct weight weight)
{
    const double size = (double)run_raw_size(run), limit = (double)node_argument(test, 0)->number;
    return node_tag(test, "over") ? weight_of_ratio(weight, size, limit)
                                  : weight_of_ratio(weight, limit, size);
}

bool test_weight(struct run *run, const struct node *node)
{
    double *total = &procmail_state(run)->score->total;
    const struct node *test = node->tests;
    const str kind = str_from(test->command && !test->guard ? test->command->name : "");
    struct weight weight = {0};
    weight_read(run_string(run, node_argument(node, 0)), &weight);
    if (*total >= INFINITE_SCORE)
        return true;
    if (str_is(kind, "egrep") && weight.exponent != 0)
        egrep_run(
            run, test,
            &(struct weighing){.search.counted = weighing_count, .weight = weight, .total = total}
                 .search);
    else if (str_is(kind, "size"))
        *total += size_worth(run, test, weight);
    else if (run_test(run, test))
        *total += weight.worth;
    else if (str_is(kind, "execute"))
        *total += weight.exponent;
    if (run->host->trace)
        trace_value(run, "score", arena_printf(&run->scratch, "%g", *total));
    return *total > -INFINITE_SCORE;
}

bool test_scored(struct run *run, const struct node *node)
{
    struct score score = {0}, *outer = procmail_state(run)->score;
    procmail_state(run)->score = &score;
    const struct node *test = node->tests;
    while (test && run_test(run, test))
        test = test->next;
    procmail_state(run)->score = outer;
    run->node = node;
    if (node_tag(node, "into"))
        variable_set(run, node_tag(node, "into")->string,
                     (struct value){arena_printf(&run->scratch, "%ld", score_rounded(score.total)),
                                    0, FROM_MESSAGE});
    return !test && score.total > 0;
}
