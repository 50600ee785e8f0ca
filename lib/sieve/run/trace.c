#include "sieve/run/trace.h"

enum { EXCERPT_BYTES = 200 };

static struct buf begin_line(const struct run *run)
{
    struct buf line = {0};
    buf_add_escaped(&line, str_after_last(str_from(run->frame->script->path), '/'));
    buf_printf(&line, ":%zu: ", place_position(run_place(run)).line);
    return line;
}

static void end_line(const struct run *run, struct buf *line)
{
    (void)fprintf(run->host->trace, "%s\n", buf_cstr(line)); /* the caller checks the stream */
    buf_free(line);
}

void trace_comparison(struct run *run, str value, const char *relation, str key, bool result)
{
    struct buf line = begin_line(run);
    buf_add_text(&line, "  ");
    buf_add_excerpt(&line, value, EXCERPT_BYTES);
    buf_printf(&line, " :%s ", relation);
    buf_add_excerpt(&line, key, EXCERPT_BYTES);
    buf_add_text(&line, result ? ": yes" : ": no");
    end_line(run, &line);
}

void trace_result(struct run *run, bool result)
{
    struct buf line = begin_line(run);
    const struct argument *first = node_argument(run->node, 0);
    buf_add_text(&line, run->node->command->name);
    for (size_t i = 0; first && !first->parameter->is_keys && i < min_size(first->count, 8); i++) {
        buf_add_text(&line, i ? ", " : " ");
        buf_add_excerpt(&line, argument_strings(first).items[i], EXCERPT_BYTES);
    }
    buf_add_text(&line, result ? " is true" : " is false");
    end_line(run, &line);
}

void trace_value(struct run *run, const char *label, str value)
{
    struct buf line = begin_line(run);
    buf_printf(&line, "  %s ", label);
    buf_add_excerpt(&line, value, EXCERPT_BYTES);
    end_line(run, &line);
}

void trace_variable(struct run *run, str name, str value)
{
    trace_value(run, arena_printf(&run->scratch, "${%.*s} =", STR_ARG(name)).data, value);
}
