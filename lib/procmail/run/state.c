#include "procmail/run/state.h"

#include <stdlib.h>
#include <string.h>

static struct rc_variable *find(const struct rc_run *run, str name)
{
    for (size_t i = 0; i < run->variable_count; i++)
        if (str_equal(run->variables[i].name, name))
            return &run->variables[i];
    return NULL;
}

struct rc_text rc_variable(const struct rc_run *run, str name)
{
    const struct rc_variable *variable = find(run, name);
    return variable ? variable->value : rc_plain(STR_NONE);
}

struct rc_text rc_read_variable(struct rc_run *run, str name)
{
    const struct rc_variable *variable = find(run, name);
    if (variable && variable->unrun_program)
        run->unrun.reading = variable->unrun_program;
    return rc_variable(run, name);
}

str rc_value(const struct rc_run *run, const char *name)
{
    const str value = rc_variable(run, str_from(name)).text;
    return value.data ? value : STR("");
}

/* A value ends at a NUL, as it must in the environment. */
void rc_set(struct rc_run *run, str name, struct rc_text value)
{
    struct rc_variable *variable = find(run, name);
    if (!variable && run->variable_count == run->variable_room) {
        run->variable_room = 2 * run->variable_room + 32;
        struct rc_variable *grown = arena_alloc(run->arena, run->variable_room * sizeof *grown);
        if (run->variable_count)
            memcpy(grown, run->variables, run->variable_count * sizeof *grown);
        run->variables = grown;
    }
    if (value.text.data)
        value.text = arena_copy(run->arena, str_head(value.text, str_find(value.text, '\0')));
    *(variable ? variable : &run->variables[run->variable_count++]) =
        (struct rc_variable){name, value, run->unrun.reading};
}

long rc_number(const struct rc_run *run, const char *name, long otherwise)
{
    const str value = rc_value(run, name);
    char *end;
    const long number = strtol(value.data, &end, 10);
    return end == value.data ? otherwise : number;
}

bool rc_is_true(const struct rc_run *run, const char *name, bool otherwise)
{
    const str value = str_trim(rc_value(run, name));
    const char first = to_lower(str_at(value, 0));
    if (is_one_of(first, "ytea") || str_starts_nocase(value, "on"))
        return true;
    if (is_one_of(first, "nfd") || str_starts_nocase(value, "of"))
        return false;
    return rc_number(run, name, otherwise) != 0;
}

struct place rc_place(const struct rc_run *run)
{
    if (!run->file)
        return (struct place){0};
    const str source = run->file->script.source;
    str rest = source;
    for (unsigned line = 1; line < run->line; line++)
        str_cut_line(&rest);
    return (struct place){&run->file->script,
                          (uint32_t)(source.len - rest.len + str_span(rest, is_blank))};
}

void rc_fail(struct rc_run *run, const char *format, ...)
{
    if (rc_has_failed(run))
        return;
    va_list args;
    va_start(args, format);
    run->session->plan.error = arena_vprintf(run->arena, format, args).data;
    va_end(args);
    run->session->plan.error_place = rc_place(run);
}

bool rc_may_act(struct rc_run *run)
{
    const struct delivery *delivery = run->session->delivery;
    for (const struct spool *spool = delivery ? &delivery->spool : NULL; spool; spool = spool->next)
        if (spool->error)
            rc_fail(run, "cannot read the message");
    return !rc_has_failed(run);
}

void rc_depend_on(struct rc_run *run, const char *program)
{
    struct plan *plan = &run->session->plan;
    if (program && !plan->unrun_program) {
        plan->unrun_program = program;
        plan->unrun_place = rc_place(run);
    }
}

void rc_plan(struct rc_run *run, struct action action)
{
    struct host *host = run->session->host;
    if (host->reached && !action.place.script && run->file)
        host->reached(host, rc_place(run));
    struct action **link = &run->session->plan.actions;
    while (*link)
        link = &(*link)->next;
    *link = NEW(run->arena, struct action);
    **link = action;
    (*link)->next = NULL;
    (*link)->place = action.place.script ? action.place : rc_place(run);
}
