#include "procmail/run/includes.h"

#include "base/limits.h"
#include "procmail/run/logfile.h"
#include "procmail/run/places.h"
#include "system/io.h"

#include <errno.h>

/* The limit is high because recipe libraries build loops from files that include themselves. */
enum { MOST_INCLUDES = 100000 };

static bool enter(struct rc_run *run, const struct rc_file *file, struct rc_frame *outer,
                  bool is_skipped)
{
    if (is_skipped)
        rc_complain(run, "Couldn't read", str_from(file->script.path));
    else if (file->fault)
        rc_fail(run, "cannot use %s: %s", file->script.path, file->fault);
    if (file->fault)
        return false;
    rc_log_verbose(run, "Rcfile:", str_from(file->script.path));
    run->frame = NEW(run->arena, struct rc_frame);
    *run->frame =
        (struct rc_frame){.outer = outer, .file = file, .next = file->items, .is_file = true};
    return true;
}

bool rc_file_include(struct rc_run *run, const struct rc_file *file, struct rc_frame *outer)
{
    return enter(run, file, outer, file->open_error && !error_is_temporary(file->open_error));
}

bool rc_file_start(struct rc_run *run, const struct rc_file *file)
{
    return enter(run, file, NULL, file->open_error == ENOENT || file->open_error == EISDIR);
}

static bool is_running(const struct rc_run *run, const struct rc_file *file)
{
    const struct rc_frame *frame = run->frame;
    while (frame && frame->file != file)
        frame = frame->outer;
    return frame;
}

/* A recursive include is not followed from a line that may not be reached, as it may never end. */
static void include(struct rc_run *run, struct rc_text name, struct rc_frame *outer)
{
    struct rc_session *session = run->session;
    const struct rc_text path = rc_path(run, name);
    const char *cause = rc_why_unknown(run, path), *uncertainty = rc_current_uncertainty(run).cause;
    const struct rc_file *file =
        path.text.data && !cause ? rc_file_load(session->invocation, path.text.data) : NULL;
    if (file && uncertainty &&
        (is_running(run, file) || ++session->uncertain_includes > LIMIT_INCLUDES))
        cause = uncertainty;
    else if (file && file->open_error == ENOENT && session->unrun_program)
        rc_note_uncertainty(run, session->unrun_program);
    if (cause)
        rc_effects(run)->lose_track(run, cause);
    else if (++session->includes > MOST_INCLUDES)
        rc_fail(run, "too many files are included, or one includes itself");
    else if (file)
        rc_file_include(run, file, outer);
}

void rc_include(struct rc_run *run, struct rc_text name)
{
    if (run->frame && (name.text.len || name.unknown))
        include(run, name, run->frame);
}

/* A branch must return to the frame that it began in, so inside one SWITCHRC only includes. */
void rc_switch(struct rc_run *run, struct rc_text name)
{
    struct rc_frame *file = run->frame;
    while (file && !file->is_file)
        file = file->outer;
    if (run->branch_depth)
        rc_effects(run)->lose_track(run, run->branch_uncertainty.cause);
    if (file)
        include(run, name.text.len || name.unknown ? name : rc_plain(STR("/dev/null")),
                run->branch_depth ? run->frame : file->outer);
}
