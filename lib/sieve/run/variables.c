#include "sieve/run/variables.h"

#include "base/limits.h"
#include "base/utf8.h"
#include "mime/shown.h"
#include "sieve/reference.h"
#include "sieve/run/trace.h"

static struct variables *table_for(struct run *run, str name, bool is_global)
{
    const struct variable *local = is_global ? NULL : variables_find(&run->frame->variables, name);
    return is_global || (local && local->is_global) ? &run->globals : &run->frame->variables;
}

static struct value look_up(struct run *run, str name, bool is_global)
{
    const struct variable *variable = variables_find(table_for(run, name, is_global), name);
    if (variable && variable->unrun_program)
        run->unrun_program = variable->unrun_program;
    return variable ? (struct value){buf_str(&variable->text), variable->trusted, variable->origin}
                    : (struct value){STR_NONE, WHOLLY_TRUSTED, 0};
}

struct value variable_get(struct run *run, str name)
{
    const bool is_global = cut_global_prefix(&name);
    return look_up(run, name, is_global);
}

unsigned origin_of_decoded(str text)
{
    const bool is_lookalike = str_has(text, "=?") || str_ends(text, "=");
    return FROM_MESSAGE | FROM_DECODED_TEXT | (is_lookalike ? FROM_LOOKALIKE : 0U);
}

void variable_set(struct run *run, str name, struct value value)
{
    const bool is_global = cut_global_prefix(&name);
    struct variables *table = table_for(run, name, is_global);
    struct variable *variable = variables_find(table, name);
    if (!variable && table->count >= LIMIT_VARIABLES) {
        run_fail(run, "more than %d variables", LIMIT_VARIABLES);
        return;
    }
    if (!variable)
        variable = variables_insert(table, name);
    variable->unrun_program = run->unrun_program;
    variable->origin = value.origin | (value.text.len > LIMIT_VARIABLE_BYTES ? FROM_CUT_TEXT : 0U);
    variable->text.len = 0;
    buf_add(&variable->text, utf8_truncate(value.text, LIMIT_VARIABLE_BYTES));
    variable->trusted = value.trusted == WHOLLY_TRUSTED
                            ? WHOLLY_TRUSTED
                            : min_size(value.trusted, variable->text.len);
    if (run->host->trace)
        trace_variable(run, name, buf_str(&variable->text));
}

void variable_set_modified(struct run *run, const struct node *node, str name, struct value value)
{
    for (enum tag_group group = GROUP_CASE; group <= GROUP_LENGTH; group++) {
        const struct argument *modifier = node_group(node, group);
        if (!modifier)
            continue;
        struct buf modified = {0};
        modifier->tag->modify(&modified, value.text);
        value.text = buf_finish(&modified, &run->scratch);
        if (group == GROUP_LENGTH)
            value.origin &= FROM_MESSAGE;
    }
    variable_set(run, name, value);
}

bool variable_declare_global(struct run *run, str name)
{
    struct variable *local = variables_find(&run->frame->variables, name);
    if (!local)
        variables_insert(&run->frame->variables, name)->is_global = true;
    return !local || local->is_global;
}

static struct value resolve(struct run *run, const struct reference *reference)
{
    if (!reference->is_numbered)
        return look_up(run, reference->name, reference->is_global);
    const struct match_variables *matched = &run->frame->matched;
    if (reference->number >= matched->count)
        return (struct value){STR(""), 0, 0};
    const struct capture capture = matched->items[reference->number];
    const str text = str_slice(buf_str(&matched->text), capture.from, capture.to);
    const unsigned origin = matched->origin & FROM_DECODED_TEXT ? origin_of_decoded(text)
                                                                : matched->origin & FROM_MESSAGE;
    return (struct value){text, 0,
                          origin | (matched->is_cut[reference->number] ? FROM_CUT_TEXT : 0U)};
}

static struct value expand(struct run *run, str text, bool is_name)
{
    struct buf out = {0};
    struct value whole = {.trusted = WHOLLY_TRUSTED};
    for (struct reference reference;
         out.len <= LIMIT_EXPANSION_BYTES && reference_next(&text, &reference);) {
        const struct value piece = resolve(run, &reference);
        buf_add(&out, reference.before);
        if (whole.trusted == WHOLLY_TRUSTED && piece.trusted != WHOLLY_TRUSTED)
            whole.trusted = out.len + piece.trusted;
        /* A variable may be empty because the message has not matched the rule that sets it. */
        whole.origin |= piece.origin | (piece.text.len ? 0U : FROM_MESSAGE);
        (is_name && piece.origin & FROM_DECODED_TEXT ? shown_add : buf_add)(&out, piece.text);
    }
    if (out.len > LIMIT_EXPANSION_BYTES)
        run_fail(run, "variables expand to more than 1 MiB");
    buf_add(&out, text);
    whole.text = buf_finish(&out, &run->scratch);
    run->origin |= whole.origin;
    return whole;
}

struct value variables_expand(struct run *run, str text)
{
    return expand(run, text, false);
}

struct value variables_expand_name(struct run *run, str text)
{
    return expand(run, text, true);
}

void match_variables_set(struct run *run, str text, const struct captures *captures,
                         unsigned origin)
{
    struct match_variables *matched = &run->frame->matched;
    matched->items = xresize(matched->items, captures->count, sizeof *matched->items);
    matched->count = min_size(captures->count, LIMIT_MATCH_VARIABLES);
    matched->text.len = 0;
    matched->origin = origin;
    for (size_t i = 0; i < matched->count; i++) {
        const str whole = str_slice(text, captures->items[i].from, captures->items[i].to),
                  value = utf8_truncate(whole, LIMIT_VARIABLE_BYTES);
        /* If the matched text was itself cut, a capture that reaches its end is cut too. */
        matched->is_cut[i] =
            value.len < whole.len || (origin & FROM_CUT_TEXT && captures->items[i].to == text.len);
        matched->items[i] = (struct capture){matched->text.len, matched->text.len + value.len};
        buf_add(&matched->text, value);
        if (run->host->trace)
            trace_variable(run, arena_printf(&run->scratch, "%zu", i), value);
    }
}
