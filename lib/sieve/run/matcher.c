#include "sieve/run/matcher.h"

#include "sieve/run/trace.h"
#include "sieve/run/values.h"

void matcher_begin(struct matcher *matcher, struct run *run, const struct node *node)
{
    *matcher = (struct matcher){.run = run,
                                .node = node,
                                .type = node_match_type(node),
                                .type_argument = node_group(node, GROUP_MATCH_TYPE),
                                .comparator = node_comparator(node),
                                .keys = run_strings(run, node_keys(node)),
                                .sets_variables = run->frame->script->uses_match_variables,
                                .origin = FROM_MESSAGE | FROM_DECODED_TEXT};
    if (matcher->type->begin)
        matcher->type->begin(matcher);
}

static const char *relation_text(const struct matcher *matcher)
{
    const struct argument *type = matcher->type_argument;
    return type && type->tag->value ? arena_printf(&matcher->run->scratch, "%s %.*s",
                                                   type->tag->name, STR_ARG(type->string))
                                          .data
                                    : matcher->type->name;
}

static void compare_with_keys(struct matcher *matcher, str value)
{
    for (size_t i = 0; i < matcher->keys.count && !matcher_is_done(matcher); i++) {
        matcher->found = matcher->type->compare(matcher, value, i);
        if (matcher->run->host->trace)
            trace_comparison(matcher->run, value, relation_text(matcher), matcher->keys.items[i],
                             matcher->found);
    }
}

bool matcher_offer(struct matcher *matcher, str value)
{
    matcher->count++;
    if (!matcher->type->counts)
        compare_with_keys(matcher, value);
    return matcher_is_done(matcher);
}

bool matcher_end(struct matcher *matcher)
{
    if (matcher->type->counts)
        compare_with_keys(matcher, arena_printf(&matcher->run->scratch, "%zu", matcher->count));
    if (matcher->type->end)
        matcher->type->end(matcher);
    return matcher->found;
}

bool match_single(struct run *run, const struct node *node, str value)
{
    struct matcher matcher;
    matcher_begin(&matcher, run, node);
    if (value.data)
        matcher_offer(&matcher, value);
    return matcher_end(&matcher);
}

str counted_if_not_empty(const struct node *node, str value)
{
    return !value.len && node_match_type(node)->counts ? STR_NONE : value;
}
