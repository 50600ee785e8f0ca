/* variables: the commands and modifiers of RFC 5229. Expansion is in run/variables.c. */
#include "sieve/run/variables.h"
#include "base/limits.h"
#include "base/utf8.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/readings.h"
#include "sieve/run/values.h"

static void add_mapped(struct buf *out, str value, size_t count, char (*map)(char))
{
    buf_add(out, value);
    for (size_t i = 0; i < min_size(count, out->len); i++)
        out->data[i] = map(out->data[i]);
}

static void lower(struct buf *out, str value)
{
    add_mapped(out, value, value.len, to_lower);
}

static void upper(struct buf *out, str value)
{
    add_mapped(out, value, value.len, to_upper);
}

static void lower_first(struct buf *out, str value)
{
    add_mapped(out, value, 1, to_lower);
}

static void upper_first(struct buf *out, str value)
{
    add_mapped(out, value, 1, to_upper);
}

static void quote_wildcards(struct buf *out, str value)
{
    buf_add_quoting(out, value, "*?\\");
}

static void length(struct buf *out, str value)
{
    buf_printf(out, "%zu", utf8_count(value));
}

static void check_set(struct checker *checker, struct node *node)
{
    const struct argument *value = node_argument(node, 1);
    if (!value->has_variables && value->string.len > LIMIT_VARIABLE_BYTES &&
        !node_group(node, GROUP_LENGTH))
        script_error(checker->script, value->offset, "a variable holds at most 64 KiB");
}

static void run_set(struct run *run, const struct node *node)
{
    variable_set_modified(run, node, node_argument(node, 0)->string,
                          run_value(run, node_argument(node, 1)));
    run->unrun_program = NULL; /* it decides nothing until the variable is read */
}

static bool test_string(struct run *run, const struct node *node)
{
    const struct str_list sources = run_strings(run, node_argument(node, 0));
    const unsigned origin = run->origin;
    struct matcher matcher;
    matcher_begin(&matcher, run, node);
    matcher.origin = origin;
    for (size_t i = 0; i < sources.count && !matcher_is_done(&matcher); i++) {
        const str source = counted_if_not_empty(node, sources.items[i]);
        if (source.data && origin & FROM_DECODED_TEXT)
            matcher_offer_readings(&matcher, source, source);
        else if (source.data)
            matcher_offer(&matcher, source);
    }
    return matcher_end(&matcher);
}

static const struct command commands[] = {
    {"set", .parameters = {&variable_name_parameter, &text_parameter}, .check = check_set,
     .run = run_set},
    {"string", USE_TEST, {&texts_parameter, &keys_parameter}, .test = test_string},
    {0},
};

static const struct tag tags[] = {
    {"lower", TAKES_MODIFIERS, GROUP_CASE, .modify = lower},
    {"upper", TAKES_MODIFIERS, GROUP_CASE, .modify = upper},
    {"lowerfirst", TAKES_MODIFIERS, GROUP_FIRST_CASE, .modify = lower_first},
    {"upperfirst", TAKES_MODIFIERS, GROUP_FIRST_CASE, .modify = upper_first},
    {"quotewildcard", TAKES_MODIFIERS, GROUP_QUOTING, .modify = quote_wildcards},
    {"length", TAKES_MODIFIERS, GROUP_LENGTH, .modify = length},
    {0},
};

const struct extension variables_extension = {"variables", .traits = TRAIT_VARIABLES,
                                              .changes_syntax = true, .commands = commands,
                                              .tags = tags};
