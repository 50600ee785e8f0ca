#include "procmail/run/state.h"

struct place rc_place(const struct rc_run *run)
{
    return rc_place_in(run->file, run->line);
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

void rc_note_uncertainty(struct rc_run *run, const char *cause)
{
    if (cause && !run->uncertainty.cause)
        run->uncertainty = (struct rc_uncertainty){cause, run->file, run->line};
}
