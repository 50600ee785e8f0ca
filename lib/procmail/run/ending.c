#include "procmail/run/ending.h"

#include "deliver/rescue.h"
#include "procmail/run/commands.h"
#include "procmail/run/folders.h"
#include "procmail/run/locks.h"
#include "procmail/run/mail.h"
#include "procmail/run/variables.h"

/*
 * Stores a message that no recipe delivered in DEFAULT, or failing that in ORGMAIL. This counts as
 * Sieve's keep, so script_after and a keep folder from the command line apply to it.
 */
static int keep(struct rc_run *run)
{
    const struct rc_session *session = run->session;
    struct rules *rules = session->rules;
    const struct rc_text wanted = rc_variable(run, STR("DEFAULT"));
    run->file = NULL; /* no line of an rc file causes what follows */
    if (!str_is(wanted.text, "/dev/null") &&
        (session->keep_folder || rules->before_count < rules->count)) {
        rc_forget_header(run->session);
        message_keep_loaded(run->mail.message);
        struct plan plan = rules_run_some(rules, rules->before_count, rules->count,
                                          session->envelope, run->mail.message);
        plan.inbox = str_from(run->inbox);
        rc_note_uncertainty(run, rc_either_cause(wanted.unknown, run->directory.unknown));
        rc_set(run, STR("LASTFOLDER"), rc_plain(plan.inbox));
        run->last_size = rc_section_size(run, SECTION_WHOLE);
        return rc_effects(run)->carry_out(run, &plan);
    }
    if (rc_store_in_variable(run, "DEFAULT").is_yes ||
        (!session->is_cut_short && !str_equal(wanted.text, rc_value(run, "ORGMAIL")) &&
         rc_store_in_variable(run, "ORGMAIL").is_yes))
        return STATUS_DELIVERED;
    rc_set(run, STR("LASTFOLDER"), rc_plain(STR(REQUEUED)));
    run->last_size = 0;
    return STATUS_DEFERRED;
}

/* Drops the message, as procmail does if the last file ends on a HOST that is not this one. */
static int drop(struct rc_run *run)
{
    struct rc_folder nowhere = {FOLDER_NULL, .flags.section = SECTION_WHOLE};
    const bool is_dropped = rc_effects(run)->store(run, &nowhere).is_yes;
    rc_set(run, STR("LASTFOLDER"), rc_plain(STR("")));
    run->last_size = 0;
    return is_dropped ? STATUS_DELIVERED : STATUS_DEFERRED;
}

/* Runs TRAP and returns the exit status, which TRAP chooses if EXITCODE is set but no number. */
static int run_trap(struct rc_run *run, int status)
{
    const struct rc_text trap = rc_variable(run, STR("TRAP"));
    const str wanted = rc_variable(run, STR("EXITCODE")).text;
    const bool decides = wanted.data && !is_digit(str_at(wanted, 0));
    if (!trap.text.len || rc_has_failed(run))
        return status;
    if (!wanted.data)
        rc_set(run, STR("EXITCODE"), rc_plain(arena_printf(rc_scratch(run), "%d", status)));
    struct rc_command command = rc_command_of_line(run, trap, ROLE_TRAP, rc_quiet_flags);
    struct rc_log_sink output;
    command.output = rc_log_sink_init(&output, run);
    const struct rc_program_result exit = rc_execute(run, &command);
    run->session->plan.error = NULL; /* an error in TRAP must not deliver the message again */
    if (decides && exit.has_worked.unknown)
        rc_effects(run)->lose_track(run, exit.has_worked.unknown);
    return decides && exit.status > 0 ? exit.status : status;
}

int rc_end(struct rc_run *run)
{
    int status = run->session->is_cut_short                ? STATUS_DEFERRED
                 : run->is_delivered || rc_has_failed(run) ? STATUS_DELIVERED
                 : run->has_wrong_host && rc_may_drop(run) ? drop(run)
                                                           : keep(run);
    if (!rc_has_failed(run) && !run->session->is_cut_short) {
        const long wanted = rc_number(run, "EXITCODE", 0);
        status = wanted > 0 && wanted % 256 ? (int)(wanted % 256) : status;
        rc_note_uncertainty(run, rc_variable(run, STR("EXITCODE")).unknown);
        rc_effects(run)->end(run, status);
        rc_log_abstract(run);
        status = run_trap(run, status);
    }
    rc_unlock(run, run->global_lock);
    return status;
}
