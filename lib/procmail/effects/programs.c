#include "procmail/effects/programs.h"

#include "base/limits.h"
#include "deliver/child.h"
#include "deliver/programs.h"
#include "mail/lines.h"
#include "mail/outgoing/line_ends.h"
#include "procmail/effects/acting.h"
#include "procmail/run/commands.h"
#include "procmail/run/logfile.h"
#include "procmail/run/mail.h"
#include "procmail/run/variables.h"

#include <errno.h>
#include <sysexits.h>
#include <unistd.h>

enum { USUAL_TIMEOUT = 960, NOT_FOUND_STATUS = 127 };
/*
 * Linux refuses to exec with an argument or variable longer than LONGEST_STRING, or with too many
 * long ones. After E2BIG the strings are cut shorter and shorter, but not below SHORTEST_CUT.
 */
enum { LONGEST_STRING = (128 << 10) - 1, SHORTEST_CUT = 4 << 10 };

static bool find_program(const struct rc_run *run, str name, char path[PATH_MAX])
{
    if (str_has(name, "/"))
        return PATH_OF(path, name.data);
    for (str rest = rc_value(run, "PATH"); rest.len && name.len;) {
        const str directory = arena_copy(rc_scratch(run), str_cut(&rest, ':'));
        if (PATH_OF(path, str_starts(directory, "/") ? "" : run->directory.text.data, "/",
                    directory.data, "/", name.data) &&
            access(path, X_OK) == 0 && !is_directory(path))
            return true;
    }
    return false;
}

/*
 * Fills in the arguments and the environment, with no string longer than `limit`. False if that
 * would cut something that a filter may write into the message.
 */
static bool prepare_launch(const struct rc_run *run, const struct rc_command *command, size_t limit,
                           struct launch *launch)
{
    struct arena *scratch = rc_scratch(run);
    const struct str_list words = rc_word_list(command->words, scratch),
                          variables = rc_environment(run);
    bool cuts_input = false;
    /* One place before the first is kept for sh, in case the file is a script without "#!". */
    char **arguments = (char **)arena_alloc(scratch, (words.count + 2) * sizeof *arguments) + 1;
    for (size_t i = 0; i < words.count; i++) {
        arguments[i] = (char *)words.items[i].data;
        arguments[i][min_size(words.items[i].len, limit)] = '\0';
        cuts_input |= words.items[i].len > limit;
    }
    for (size_t i = 0; i < variables.count; i++) {
        str *entry = (str *)&variables.items[i];
        cuts_input |= entry->len > limit &&
                      rc_command_names(command, str_head(*entry, str_find(*entry, '=')));
        *entry = str_head(*entry, limit);
    }
    launch->arguments = arguments;
    /* Under our own name, programs also get the envelope, as those of a Sieve script do. */
    launch->environment =
        program_environment(delivery_of(run)->settings, &delivery_of(run)->envelope, variables,
                            !run->session->invocation->is_drop_in, scratch);
    if (cuts_input)
        rc_complain(run, "A value is too long for", words.items[0]);
    return !cuts_input || command->role != ROLE_FILTER;
}

static struct child_result launch_file(const struct rc_run *run, struct child *child)
{
    struct child_result result = child_run(child, rc_scratch(run));
    if (result.error == ENOEXEC) {
        struct child by_shell = *child;
        char **arguments = (char **)child->launch.arguments - 1;
        by_shell.launch.path = arguments[0] = "/bin/sh";
        arguments[1] = (char *)child->launch.path;
        by_shell.launch.arguments = arguments;
        result = child_run(&by_shell, rc_scratch(run));
    }
    return result;
}

static struct child_result spawn(struct rc_run *run, const struct rc_command *command,
                                 const char *path)
{
    struct arena *scratch = rc_scratch(run);
    struct rc_log_sink log;
    /* The directory may be the caller's, which the user cannot always enter. */
    const char *directory = run->directory.text.data;
    const long timeout = rc_number(run, "TIMEOUT", USUAL_TIMEOUT);
    struct child child = {
        .launch = {.path = path, .directory = access(directory, X_OK) == 0 ? directory : "/"},
        .input = command->input ? &command->input->content : NULL,
        .is_piped = command->role != ROLE_FORWARD,
        .scratch_folder = delivery_of(run)->spool_folder,
        .output = command->output,
        .errors = rc_log_sink_init(&log, run),
        .seconds = timeout > 0 && timeout < USUAL_TIMEOUT ? (unsigned)timeout : USUAL_TIMEOUT};
    if (command->role == ROLE_FORWARD)
        child.input = with_lf_line_ends(command->input, scratch);
    if (!rc_may_run_programs(run)) {
        child.launch =
            launch_from_request(spawn_request_for_sendmail(
                                    scratch, STR_NONE, rc_word_list(command->recipients, scratch)),
                                run->session->settings, scratch);
        return child_run(&child, scratch);
    }
    struct child_result result = {.fault = "its arguments are too long", .error = E2BIG};
    for (size_t limit = LONGEST_STRING; result.error == E2BIG && limit >= SHORTEST_CUT &&
                                        prepare_launch(run, command, limit, &child.launch);
         limit /= 4)
        result = launch_file(run, &child);
    return result;
}

static struct child_result execute(struct rc_run *run, const struct rc_command *command)
{
    const str name = command->words ? command->words->text.text : STR("");
    struct child_result result = {.fault = "it cannot be found", .error = ENOENT};
    char path[PATH_MAX];
    if (run->is_verbose)
        rc_log_verbose(run, "Executing", rc_words_joined(command->words, ',', rc_scratch(run)));
    if (!rc_command_is_allowed(run, command) || !may_act(run))
        return (struct child_result){.fault = "it was refused", .error = EPERM, .status = 1};
    if (find_program(run, name, path))
        result = spawn(run, command, path);
    if (result.has_timed_out) {
        rc_complain(run, "Timeout, terminating", name);
    } else if (result.error == ENOENT || result.error == EACCES || result.error == ENOTDIR ||
               result.error == E2BIG || result.error == ENAMETOOLONG) {
        rc_complain(run, "Failed to execute", name);
        result.status = NOT_FOUND_STATUS;
    } else if (result.error) {
        rc_fail(run, "cannot run %s: %s", name.data, result.fault);
    }
    return result;
}

/*
 * Without w, procmail ignores the exit status. That must not lose the mail where a program plainly
 * has not taken it: it failed without reading, was killed, or asked for another attempt.
 */
static bool has_failed(const struct rc_command *command, struct child_result result)
{
    const bool must_read = command->role != ROLE_OUTPUT && !command->flags.ignores_write_errors;
    return result.fault &&
           (command->flags.waiting != DOES_NOT_WAIT || command->role == ROLE_FORWARD ||
            !result.has_exited || result.status == EX_TEMPFAIL || (must_read && !result.has_read));
}

static struct rc_program_result
evaluate_result(struct rc_run *run, const struct rc_command *command, struct child_result result)
{
    const bool failed = has_failed(command, result),
               is_quiet = command->flags.waiting == WAITS_QUIETLY,
               was_refused = result.has_stopped_early && !command->flags.ignores_write_errors;
    if (failed && !result.error)
        (is_quiet ? rc_log_verbose : rc_complain)(
            run,
            arena_printf(rc_scratch(run),
                         is_quiet ? "Non-zero exitcode (%d) from" : "Program failure (%d) of",
                         result.status)
                .data,
            command->shown);
    else if (was_refused)
        rc_complain(run, "Error while writing to", command->shown);
    acting_session_of(run)->has_temporary_failure |= failed && !is_quiet && result.is_temporary;
    return (struct rc_program_result){rc_known(!failed && !was_refused), result.status,
                                      result.has_read};
}

static struct rc_program_result run_filter(struct rc_run *run, struct rc_command *command)
{
    const enum rc_section section = command->flags.section;
    struct spool *spool = new_spool(run);
    struct limited_sink output;
    command->output = limited_sink_init(
        &output, &spool->sink, 2 * rc_section_size(run, SECTION_WHOLE) + LIMIT_FILTER_GROWTH_BYTES);
    if (section == SECTION_BODY)
        (void)snapshot_stream(rc_feed(run, SECTION_HEADER, true), &spool->sink);
    const struct child_result result = execute(run, command);
    struct rc_program_result exit = evaluate_result(run, command, result);
    command->output = NULL;
    exit.has_worked.is_yes &= output.count || (!result.fault && section != SECTION_WHOLE);
    if (!exit.has_worked.is_yes) {
        rc_complain(run, "Rescue of unfiltered data succeeded", STR_NONE);
        spool_discard(spool);
        return exit;
    }
    if (section == SECTION_HEADER)
        (void)snapshot_stream(run->mail.body, &spool->sink);
    struct message *message = finish_spool(run, spool);
    if (message)
        rc_mail_use(run, message, spool->from_line);
    exit.has_worked.is_yes = message;
    return exit;
}

struct rc_program_result run_program(struct rc_run *run, struct rc_command *command)
{
    if (!command->input && run->mail.whole)
        command->input = rc_feed(run, command->flags.section, command->flags.is_raw);
    if (command->role == ROLE_FILTER)
        return run_filter(run, command);
    const struct rc_program_result exit = evaluate_result(run, command, execute(run, command));
    if (exit.has_worked.is_yes && command->role == ROLE_DELIVERY)
        note_handed_over(run, "piped to", command->shown, command->input);
    return exit;
}

/* After the final forward may have been sent, a signal must not make the mail server retry. */
struct rc_program_result run_sendmail(struct rc_run *run, struct rc_command *command)
{
    const bool is_last = !command->flags.is_copy && !run->parent;
    const struct snapshot *section = rc_section(run, command->flags.section);
    command->input =
        command->flags.is_raw ? section : snapshot_with_empty_line(run->arena, section);
    if (is_last)
        rescue_enter(PHASE_SENDING);
    const struct rc_program_result exit = evaluate_result(run, command, execute(run, command));
    if (exit.has_worked.is_yes)
        note_handed_over(run, "forwarded by", command->shown, command->input);
    else if (is_last)
        rescue_enter(PHASE_INTERPRETING);
    return exit;
}
