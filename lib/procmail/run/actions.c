#include "procmail/run/actions.h"

#include "base/limits.h"
#include "mail/lines.h"
#include "procmail/run/assignments.h"
#include "procmail/run/commands.h"
#include "procmail/run/folders.h"
#include "procmail/run/logfile.h"
#include "procmail/run/places.h"

#include <sysexits.h>
#include <unistd.h>

struct acting {
    str flags;
    enum rc_section section;
    struct rc_text lock_name; /* STR_NONE for no lock, empty for the usual one */
    struct rc_lock *lock;
    const char *unrun_program; /* on which the action's success depends, in a rehearsal */
};

static void take_lock(struct rc_run *run, struct acting *acting, struct rc_text guarded)
{
    struct rc_text name = acting->lock_name;
    if (name.text.data && !name.text.len && guarded.text.len &&
        !str_is(guarded.text, "/dev/null")) {
        struct rc_builder usual = {0};
        /* Every file in a Maildir or an MH folder has a name of its own. */
        if (str_ends(guarded.text, "/") || str_ends(guarded.text, "/."))
            return;
        rc_add(&usual, guarded);
        rc_add(&usual, rc_variable(run, STR("LOCKEXT")));
        name = rc_value(run, "LOCKEXT").len ? rc_finish(&usual, run->arena)
                                            : rc_head(rc_finish(&usual, run->arena), 0);
    }
    acting->lock = rc_lock(run, name);
}

static bool ends_file_name(char c)
{
    return is_space(c) || is_one_of(c, "&|<>;()`");
}

static void lock_for_command(struct rc_run *run, struct acting *acting, str line)
{
    const str after = str_trim(str_skip(line, str_search(line, STR(">>")) + 2));
    size_t len = 0;
    while (len < after.len && !ends_file_name(after.data[len]))
        len++;
    const bool needs_name = acting->lock_name.text.data && !acting->lock_name.text.len;
    if (needs_name && !len)
        rc_log_line(run, "Couldn't determine implicit lockfile from", line);
    take_lock(run, acting,
              needs_name ? rc_expand_value(run, rc_plain(str_head(after, len)))
                         : rc_plain(STR("")));
}

static struct rc_command command_for(struct rc_run *run, struct acting *acting, str line)
{
    struct rc_command command = rc_command_of_line(run, rc_plain(line));
    command.input = rc_feed(run, acting->section, has_flag(acting->flags, 'r'));
    lock_for_command(run, acting, line);
    if (!run->session->delivery && !rc_checks_for_duplicate(&command))
        acting->unrun_program = rc_program(run, &command)->name;
    return command;
}

/*
 * Without w, procmail ignores the exit status. That must not lose the mail where a program plainly
 * has not taken it: it failed without reading, was killed, or asked for another attempt.
 */
static bool has_worked(struct rc_run *run, const struct acting *acting,
                       const struct rc_command *command, struct child_result result)
{
    const bool is_quiet = has_flag(acting->flags, 'W'),
               waits = is_quiet || has_flag(acting->flags, 'w') || command->wants_file;
    const bool was_refused = result.has_stopped_early && !has_flag(acting->flags, 'i');
    const bool has_failed =
        result.fault && (waits || !result.has_exited || result.status == EX_TEMPFAIL ||
                         (!result.has_read && !has_flag(acting->flags, 'i')));
    if (has_failed && !result.error && run->session->delivery)
        (is_quiet ? rc_remark : rc_complain)(
            run,
            arena_printf(run->arena,
                         is_quiet ? "Non-zero exitcode (%d) by" : "Program failure (%d) of",
                         result.status)
                .data,
            command->shown);
    else if (was_refused)
        rc_complain(run, "Error while writing to", command->shown);
    run->session->has_failed_briefly |= has_failed && !is_quiet && result.is_temporary;
    return !has_failed && !was_refused;
}

static bool filter(struct rc_run *run, struct acting *acting, str line)
{
    struct rc_command command = command_for(run, acting, line);
    if (!run->session->delivery)
        return !rc_execute(run, &command).fault;
    struct spool *spool = rc_spool_open(run);
    struct limited_sink output;
    command.output =
        limited_sink_init(&output, &spool->sink, 2 * rc_mail_size(run) + LIMIT_FILTER_GROWTH_BYTES);
    if (acting->section == SECTION_BODY)
        (void)snapshot_stream(rc_feed(run, SECTION_HEADER, true), &spool->sink);
    const struct child_result result = rc_execute(run, &command);
    if (!has_worked(run, acting, &command, result) ||
        (!output.count && (result.fault || acting->section == SECTION_WHOLE))) {
        rc_complain(run, "Rescue of unfiltered data succeeded", STR_NONE);
        spool_discard(spool);
        return false;
    }
    if (acting->section == SECTION_HEADER)
        (void)snapshot_stream(run->mail.body, &spool->sink);
    struct message *message = rc_spool_finish(run, spool);
    if (message)
        rc_mail_use(run, message, spool->from_line);
    return message;
}

static bool capture(struct rc_run *run, struct acting *acting, str name, str line)
{
    struct rc_command command = command_for(run, acting, line);
    struct child_result result;
    struct rc_text output = rc_capture(run, &command, &result);
    output.text.len -= str_ends(output.text, "\n");
    rc_assign(run, name, output);
    /* No mail is at stake. */
    result.has_read = true;
    return has_worked(run, acting, &command, result);
}

static void note_delivery(struct rc_run *run, const char *verb, str name,
                          const struct snapshot *input)
{
    struct delivery *delivery = run->session->delivery;
    rc_set(run, STR("LASTFOLDER"), rc_marked(run->arena, name));
    run->last_size = snapshot_size(input);
    if (delivery) {
        delivery->rescue->has_stored = true;
        delivery_outcome(delivery, verb, name, rc_place(run));
    }
}

static bool print(struct rc_run *run, const struct acting *acting)
{
    const struct snapshot *input = rc_feed(run, acting->section, has_flag(acting->flags, 'r'));
    struct fd_sink output;
    if (!rc_may_act(run))
        return false;
    if (!run->session->delivery) {
        rc_plan(run, (struct action){.kind = ACTION_PIPE, .reason = STR("standard output")});
    } else if ((snapshot_stream(input, fd_sink_init(&output, STDOUT_FILENO)) || output.error) &&
               !has_flag(acting->flags, 'i')) {
        rc_complain(run, "Error while writing to", STR("|"));
        return false;
    }
    note_delivery(run, "piped to", STR("|"), input);
    return true;
}

/* A rehearsal takes a program for a test, which fails, if its failure is expected. */
static bool pipe_to(struct rc_run *run, struct acting *acting, str line)
{
    if (!str_trim(line).len)
        return print(run, acting);
    const struct rc_command command = command_for(run, acting, line);
    const bool is_test = has_flag(acting->flags, 'W') || rc_checks_for_duplicate(&command);
    /* If the program failed, the recipes that follow would get the message. */
    if ((is_test || has_flag(acting->flags, 'w')) && !has_flag(acting->flags, 'c'))
        rc_depend_on(run, acting->unrun_program);
    if (!run->session->delivery && !is_test)
        rc_plan(run, (struct action){.kind = ACTION_PIPE, .program = rc_program(run, &command)});
    else if (!has_worked(run, acting, &command, rc_execute(run, &command)) ||
             !run->session->delivery)
        return false;
    note_delivery(run, "piped to", command.shown, command.input);
    return true;
}

/* Once the last copy may have gone out, not even a signal may ask for another attempt. */
static bool send_by(struct rc_run *run, const struct acting *acting,
                    const struct rc_command *command)
{
    const bool is_last = !has_flag(acting->flags, 'c') && !run->clone_depth;
    if (is_last)
        rescue_enter(PHASE_SENDING);
    const bool is_sent = has_worked(run, acting, command, rc_execute(run, command));
    if (is_last && !is_sent)
        rescue_enter(PHASE_INTERPRETING);
    return is_sent;
}

static bool forward(struct rc_run *run, struct acting *acting, str line)
{
    struct rc_word *addresses = rc_expand_words(run, rc_plain(line));
    rc_depend_on(run, run->unrun.reading);
    acting->unrun_program = run->session->delivery ? NULL : "sendmail";
    for (const struct rc_word *word = addresses; word; word = word->next) {
        if (rc_is_marked(word->text, 0) && word->text.text.data[0] == '-') {
            rc_complain(
                run, "Refused, since text from the message would be an option:", word->text.text);
            return false;
        }
    }
    struct rc_word *words = rc_expand_words(run, rc_plain(STR("\"$SENDMAIL\" $SENDMAILFLAGS"))),
                   **link = &words;
    while (*link)
        link = &(*link)->next;
    *link = addresses;
    struct rc_command command = rc_command_of_words(run, words);
    const struct snapshot *section = rc_section(run, acting->section);
    command.input =
        has_flag(acting->flags, 'r') ? section : snapshot_with_empty_line(run->arena, section);
    command.wants_file = true;
    command.recipients =
        rc_program(run, &(struct rc_command){.words = &(struct rc_word){.next = addresses}})
            ->arguments;
    take_lock(run, acting, rc_plain(STR("")));
    if (!run->session->delivery)
        rc_plan(run, (struct action){.kind = ACTION_REDIRECT, .recipients = command.recipients});
    else if (!send_by(run, acting, &command))
        return false;
    note_delivery(run, "forwarded by", command.shown, command.input);
    return true;
}

static bool store(struct rc_run *run, struct acting *acting, const struct rc_word *names)
{
    take_lock(run, acting, names ? names->text : rc_plain(STR("")));
    return rc_may_act(run) &&
           rc_store(run, &(struct rc_storing){names, acting->section, has_flag(acting->flags, 'r'),
                                              has_flag(acting->flags, 'c')});
}

static bool deliver_to(struct rc_run *run, struct acting *acting, str action)
{
    if (str_starts(action, "|"))
        return pipe_to(run, acting, str_skip(action, 1));
    if (str_starts(action, "!"))
        return forward(run, acting, str_skip(action, 1));
    const struct rc_word *names = rc_expand_words(run, rc_plain(action));
    rc_depend_on(run, run->unrun.reading);
    if (names && str_is(names->text.text, "/dev/stdout") && !names->text.marks)
        return print(run, acting);
    return store(run, acting, names);
}

void rc_act(struct rc_run *run, str action, str flags, struct rc_text lock_name)
{
    struct acting acting = {flags,
                            has_flag(flags, 'h') == has_flag(flags, 'b') ? SECTION_WHOLE
                            : has_flag(flags, 'h')                       ? SECTION_HEADER
                                                                         : SECTION_BODY,
                            .lock_name = lock_name};
    const str name = captured_name(action);
    if (name.len) {
        run->has_succeeded =
            capture(run, &acting, name, str_skip(action, str_find(action, '|') + 1));
    } else if (str_starts(action, "|") && has_flag(flags, 'f') && action.len > 1) {
        run->has_succeeded = filter(run, &acting, str_skip(action, 1));
    } else {
        run->has_succeeded = deliver_to(run, &acting, action);
        run->is_delivered = run->has_succeeded && !has_flag(flags, 'c');
        if (run->has_succeeded && !run->is_delivered &&
            str_starts_nocase(rc_value(run, "LOGABSTRACT"), "a"))
            rc_log_abstract(run);
    }
    run->unrun.success = acting.unrun_program;
    if (acting.unrun_program)
        run->unrun.status = acting.unrun_program;
    rc_unlock(run, acting.lock);
}

bool rc_store_in_variable(struct rc_run *run, const char *name)
{
    const struct rc_word word = {.text = rc_read_variable(run, str_from(name))};
    rc_depend_on(run, run->unrun.reading);
    struct acting acting = {STR(""), SECTION_WHOLE, .lock_name = rc_plain(STR_NONE)};
    if (str_is(word.text.text, "|") || str_is(word.text.text, "/dev/stdout"))
        return !word.text.marks && print(run, &acting);
    return word.text.text.len && store(run, &acting, &word);
}
