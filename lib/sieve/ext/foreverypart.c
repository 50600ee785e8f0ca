/* foreverypart and break: RFC 5703, section 3. */
#include "sieve/compile/checker.h"
#include "sieve/run/interpreter.h"
#include "sieve/run/run.h"
#include "sieve/run/trace.h"

extern const struct extension foreverypart_extension;

/* The loop that a break is leaving. */
static const struct node **break_target(struct run *run)
{
    return run_state(run, &foreverypart_extension);
}

/* An outermost loop starts with the message itself; an inner one covers the parts below. */
static void run_foreverypart(struct run *run, const struct node *node)
{
    if (!run_index(run))
        return;
    struct part *outer = run->frame->part, *top = run_part(run);
    for (struct part *part = outer ? top->child : top; part && run->flow == FLOW_NEXT;) {
        const struct part *first_child = part->child;
        run->frame->part = part;
        run->node = node;
        if (run->host->trace)
            trace_value(run, "part", str_from(part_type(part)));
        run_block(run, node->block);
        /* The children of a replacement are skipped, or the loop could go on for ever. */
        part = part->child == first_child ? part_next(part, top)
                                          : part_next_skipping_children(part, top);
    }
    run->frame->part = outer;
    if (run->flow == FLOW_BREAK && *break_target(run) == node)
        run->flow = FLOW_NEXT;
}

static bool has_name(const struct node *loop, str name)
{
    return node_tag(loop, "name") && node_tag(loop, "name")->type == VALUE_STRING &&
           str_equal(node_tag(loop, "name")->string, name);
}

static void check_break(struct checker *checker, struct node *node)
{
    const struct argument *name = node_tag(node, "name");
    const struct ancestor *loop = checker_find_ancestor(checker->ancestors, "foreverypart");
    while (loop && name && !has_name(loop->node, name->string))
        loop = checker_find_ancestor(loop->outer, "foreverypart");
    if (loop)
        node->prepared = loop->node;
    else
        script_error(checker->script, node->offset,
                     "\"break\" must be inside a foreverypart loop%s", name ? " of that name" : "");
}

static void run_break(struct run *run, const struct node *node)
{
    *break_target(run) = node->prepared;
    run->flow = FLOW_BREAK;
}

static const struct parameter loop_name = {VALUE_STRING, "a name", .is_constant = true};

static const struct command commands[] = {
    {"foreverypart", .has_block = true, .run = run_foreverypart},
    {"break", .ends_block = true, .check = check_break, .run = run_break},
    {0},
};

static const struct tag tags[] = {
    {"name", "foreverypart break", .value = &loop_name},
    {0},
};

const struct extension foreverypart_extension = {"foreverypart", .commands = commands, .tags = tags,
                                                 .run_state.size = sizeof(struct node *)};
