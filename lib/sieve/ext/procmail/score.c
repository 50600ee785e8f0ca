#include "sieve/ext/procmail/score.h"

#include "sieve/compile/checker.h"
#include "sieve/ext/procmail/egrep_test.h"
#include "sieve/ext/procmail/feed.h"
#include "sieve/ext/procmail/state.h"
#include "sieve/run/interpreter.h"
#include "sieve/run/trace.h"
#include "sieve/run/values.h"

#include <stdlib.h>
#include <string.h>

/* A score that reaches this, either way, is final. */
static const double INFINITE_SCORE = 2147483647;

enum { LARGEST_SIZE_EXPONENT = 64 };

struct score {
    double total;
};

struct weight {
    double worth, exponent;
};

static bool read_weight(str text, struct weight *weight)
{
    char copy[64] = {0}, *caret, *end;
    if (!text.len || text.len >= sizeof copy)
        return false;
    memcpy(copy, text.data, text.len);
    weight->worth = strtod(copy, &caret);
    if (caret == copy || *caret != '^')
        return false;
    weight->exponent = strtod(caret + 1, &end);
    return end != caret + 1 && !*end && weight->worth > -1e30 && weight->worth < 1e30 &&
           weight->exponent > -1e30 && weight->exponent < 1e30;
}

const char *weight_fault(str text)
{
    return read_weight(text, &(struct weight){0}) ? NULL : "is not a weight like \"10^1\"";
}

void check_weight(struct checker *checker, struct node *node)
{
    if (!checker_find_ancestor(checker->ancestors, "scored"))
        script_error(checker->script, node->offset, "\"weight\" must be inside \"scored\"");
}

struct weighing {
    struct rc_search search;
    struct weight weight;
    double *total;
};

/* Each match is worth the one before times the exponent. An empty match repeats without end. */
static bool count_match(struct rc_search *search, bool is_empty)
{
    struct weighing *weighing = (struct weighing *)search;
    const double worth = weighing->weight.worth, exponent = weighing->weight.exponent,
                 next = worth * exponent;
    *weighing->total += worth;
    if (is_empty && exponent > 0 && exponent < 1)
        *weighing->total += next / (1 - exponent);
    else if (is_empty && exponent >= 1 && next != 0)
        *weighing->total += next < 0 ? -INFINITE_SCORE : INFINITE_SCORE;
    weighing->weight.worth = next;
    const bool has_faded = next == 0 || (next * next < worth * worth && worth * worth < 1);
    return !has_faded && *weighing->total > -INFINITE_SCORE && *weighing->total < INFINITE_SCORE;
}

static double size_worth(struct run *run, const struct node *test, struct weight weight)
{
    if (weight.exponent < 0 || weight.exponent > LARGEST_SIZE_EXPONENT ||
        weight.exponent != (int)weight.exponent) {
        run_fail(run, "a size needs a whole exponent from 0 to %d", LARGEST_SIZE_EXPONENT);
        return 0;
    }
    const double size = (double)run_raw_size(run), limit = (double)node_argument(test, 0)->number;
    const bool over = node_tag(test, "over");
    if ((over ? limit : size) == 0)
        return weight.worth < 0 ? -INFINITE_SCORE : INFINITE_SCORE;
    for (int i = 0; i < (int)weight.exponent && weight.worth * weight.worth < 1e60; i++)
        weight.worth *= over ? size / limit : limit / size;
    return weight.worth;
}

bool test_weight(struct run *run, const struct node *node)
{
    double *total = &procmail_state(run)->score->total;
    const struct node *test = node->tests;
    const str kind = str_from(test->command && !test->guard ? test->command->name : "");
    struct weight weight = {0};
    read_weight(run_string(run, node_argument(node, 0)), &weight);
    if (*total >= INFINITE_SCORE)
        return true;
    if (str_is(kind, "egrep") && weight.exponent != 0)
        egrep_run(
            run, test,
            &(struct weighing){.search.counted = count_match, .weight = weight, .total = total}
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
    const double total = score.total > INFINITE_SCORE    ? INFINITE_SCORE
                         : score.total < -INFINITE_SCORE ? -INFINITE_SCORE
                                                         : score.total;
    run->node = node;
    if (node_tag(node, "into"))
        variable_set(
            run, node_tag(node, "into")->string,
            (struct value){
                arena_printf(&run->scratch, "%ld", total > 0 && total < 1 ? 1 : (long)total), 0});
    return !test && total > 0;
}
