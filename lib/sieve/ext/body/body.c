/* body: RFC 5173. */
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/ext/body/search.h"
#include "sieve/run/readings.h"
#include "sieve/run/trace.h"
#include "sieve/run/values.h"

#include <stdlib.h>

extern const struct extension body_extension;

/*
 * For :is and :value, only the start of each text is kept. It must be longer than any key, and case
 * folding can make a key eleven times as long.
 */
enum { SPARE_PREFIX_BYTES = 4096, FOLDING_GROWTH = 11, TRACED_BYTES = 256 };

struct prefix_reader {
    struct text_reader reader;
    struct matcher *matcher;
    struct buf text;
    size_t limit;
};

static bool write_prefix(struct sink *sink, str block)
{
    struct prefix_reader *self = (struct prefix_reader *)sink;
    buf_add(&self->text, str_head(block, self->limit - self->text.len));
    return self->text.len < self->limit;
}

static void offer_prefix(struct sink *sink)
{
    struct prefix_reader *self = (struct prefix_reader *)sink;
    self->reader.is_done = matcher_offer(self->matcher, buf_str(&self->text));
    self->text.len = 0;
}

static void compare_prefixes(struct matcher *matcher, const struct transform *transform)
{
    struct prefix_reader reader = {.reader.sink = {write_prefix, offer_prefix},
                                   .matcher = matcher,
                                   .limit = SPARE_PREFIX_BYTES};
    for (size_t i = 0; i < matcher->keys.count; i++)
        reader.limit += matcher->keys.items[i].len * FOLDING_GROWTH;
    body_read(matcher->run, transform, &reader.reader);
    buf_free(&reader.text);
}

static void trace_prefix(struct sink *sink)
{
    struct prefix_reader *self = (struct prefix_reader *)sink;
    trace_value(self->matcher->run, "text", buf_str(&self->text));
    self->text.len = 0;
}

/* A streamed search never holds a whole value, so the trace shows how each text starts. */
static void trace_search(struct matcher *matcher, const struct transform *transform)
{
    struct prefix_reader reader = {
        .reader.sink = {write_prefix, trace_prefix}, .matcher = matcher, .limit = TRACED_BYTES};
    body_read(matcher->run, transform, &reader.reader);
    buf_free(&reader.text);
    for (size_t i = 0; i < matcher->keys.count; i++)
        trace_value(matcher->run,
                    arena_printf(&matcher->run->scratch, ":%s", matcher->type->name).data,
                    matcher->keys.items[i]);
}

static enum transform_kind kind_of(const struct node *node)
{
    return node_tag(node, "content") ? TRANSFORM_CONTENT
           : node_tag(node, "raw")   ? TRANSFORM_RAW
                                     : TRANSFORM_TEXT;
}

static void check_body(struct checker *checker, struct node *node)
{
    const struct argument *types = node_tag(node, "content");
    if (node_match_type(node)->syntax != KEYS_WHOLE && !(types && types->has_variables))
        body_search_prepare(checker, script_state(checker->script, &body_extension), node,
                            &(struct transform){kind_of(node), types ? argument_strings(types)
                                                                     : (struct str_list){0}},
                            node_argument(node, 0));
}

static bool test_body(struct run *run, const struct node *node)
{
    const struct transform transform = {kind_of(node), run_strings(run, node_tag(node, "content"))};
    struct matcher matcher;
    matcher_begin(&matcher, run, node);
    if (run->host->trace && matcher.type->syntax != KEYS_WHOLE)
        trace_search(&matcher, &transform);
    if (run_failed(run))
        return matcher_end(&matcher);
    const bool is_search = matcher.type->syntax != KEYS_WHOLE;
    const bool names_unshown =
        transform.kind == TRANSFORM_TEXT && !matcher.type->counts && keys_hold_unshown(&matcher);
    if (is_search)
        body_search(&matcher, &transform, node->prepared);
    else if (!names_unshown || !matcher.type->orders)
        compare_prefixes(&matcher, &transform);
    if (names_unshown && !matcher_is_done(&matcher)) {
        const struct transform with_unshown = {.kind = TRANSFORM_TEXT_WITH_UNSHOWN};
        if (is_search)
            body_search(&matcher, &with_unshown, NULL);
        else
            compare_prefixes(&matcher, &with_unshown);
    }
    return matcher_end(&matcher);
}

static const struct command commands[] = {
    {"body", USE_TEST, {&keys_parameter}, .check = check_body, .test = test_body},
    {0},
};

static const struct tag tags[] = {
    {"text", "body", .group = GROUP_CHOICE},
    {"raw", "body", GROUP_CHOICE, .wants_bytes = true},
    {"content", "body", GROUP_CHOICE, .value = &texts_parameter, .wants_bytes = true},
    {0},
};

const struct extension body_extension = {"body", .commands = commands, .tags = tags,
                                         .script_state.size = sizeof(struct body_groups)};
