#include "procmail/run/actions.h"

#include "procmail/run/assignments.h"
#include "procmail/run/commands.h"
#include "procmail/run/folders.h"
#include "procmail/run/locks.h"
#include "procmail/run/logfile.h"
#include "procmail/run/variables.h"

struct acting {
    struct rc_action_flags flags;
    struct rc_text lock_name; /* STR_NONE for no lock; empty to name it after the action */
    struct rc_lock *lock;
};

struct rc_action_flags rc_action_flags_of(struct recipe_head head)
{
    const str flags = head.flags;
    return (struct rc_action_flags){.section = has_flag(flags, 'h') == has_flag(flags, 'b')
                                                   ? SECTION_WHOLE
                                               : has_flag(flags, 'h') ? SECTION_HEADER
                                                                      : SECTION_BODY,
                                    .is_raw = has_flag(flags, 'r'),
                                    .is_copy = has_flag(flags, 'c'),
                                    .ignores_write_errors = has_flag(flags, 'i'),
                                    .waiting = has_flag(flags, 'W')   ? WAITS_QUIETLY
                                               : has_flag(flags, 'w') ? WAITS
                                               : head.lock.data       ? WAITS_FOR_LOCK
                                                                      : DOES_NOT_WAIT};
}

/*
 * Returns the name of the implicit lock for a file. There is none for a Maildir or an MH folder,
 * where each message has a file of its own.
 */
static struct rc_text usual_lock_name(const struct rc_run *run, struct rc_text guarded)
{
    if (!guarded.text.len || str_is(guarded.text, "/dev/null") || str_ends(guarded.text, "/") ||
        str_ends(guarded.text, "/.") || !rc_value(run, "LOCKEXT").len)
        return (struct rc_text){.unknown = guarded.unknown};
    struct rc_builder name = {0};
    rc_add(&name, guarded);
    rc_add(&name, rc_variable(run, STR("LOCKEXT")));
    return rc_finish(&name, rc_scratch(run));
}

static bool wants_usual_lock(const struct acting *acting)
{
    return acting->lock_name.text.data && !acting->lock_name.text.len && !acting->lock_name.unknown;
}

static void take_lock(struct rc_run *run, struct acting *acting, struct rc_text guarded)
{
    acting->lock =
        rc_lock(run, wants_usual_lock(acting) ? usual_lock_name(run, guarded) : acting->lock_name);
}

static bool is_in_file_name(char c)
{
    return !is_space(c) && !is_one_of(c, "&|<>;()`");
}

/* Builds the command and takes its lock. An implicit lock is named after the file after ">>". */
static struct rc_command command_for(struct rc_run *run, struct acting *acting, str line,
                                     enum rc_role role)
{
    const struct rc_command command = rc_command_of_line(run, rc_plain(line), role, acting->flags);
    const str after = str_trim(str_skip(line, str_search(line, STR(">>")) + 2));
    struct rc_text file = rc_plain(str_head(after, str_span(after, is_in_file_name)));
    if (wants_usual_lock(acting) && !file.text.len)
        rc_log_line(run, "Couldn't determine implicit lockfile from", line);
    take_lock(run, acting, wants_usual_lock(acting) ? rc_expand_value(&run->scope, file) : file);
    return command;
}

static struct rc_answer filter(struct rc_run *run, struct acting *acting, str line)
{
    struct rc_command command = command_for(run, acting, line, ROLE_FILTER);
    return rc_execute(run, &command).has_worked;
}

/* Runs `NAME=| command`. If a program that is waited for fails, the variable keeps its value. */
static struct rc_answer capture(struct rc_run *run, struct acting *acting, str name, str line)
{
    struct rc_command command = command_for(run, acting, line, ROLE_OUTPUT);
    struct rc_program_result exit;
    struct rc_text output = rc_capture(run, &command, &exit);
    output.text.len -= str_ends(output.text, "\n");
    if (rc_may_be_yes(exit.has_worked) || acting->flags.waiting == DOES_NOT_WAIT)
        rc_assign(run, name, output);
    return exit.has_worked;
}

/*
 * Delivers to a program or to sendmail. Unless the recipe waits, the rc file counts on success, so
 * an unknown result does not make the later lines uncertain.
 */
static struct rc_answer hand_over(struct rc_run *run, struct rc_command command)
{
    const struct rc_answer answer = rc_execute(run, &command).has_worked;
    if (rc_may_be_yes(answer))
        rc_set_if(run, STR("LASTFOLDER"), rc_tainted(rc_scratch(run), command.shown), answer);
    if (!command.flags.is_copy && command.flags.waiting != DOES_NOT_WAIT)
        rc_note_uncertainty(run, answer.unknown);
    return answer;
}

static struct rc_answer deliver_to(struct rc_run *run, struct acting *acting, str action)
{
    const str rest = str_skip(action, 1);
    if (str_starts(action, "|") && !str_trim(rest).len)
        return rc_print(run, acting->flags);
    if (str_starts(action, "|"))
        return hand_over(run, command_for(run, acting, rest, ROLE_DELIVERY));
    if (str_starts(action, "!")) {
        const struct rc_command command = rc_command_to_forward(run, rest, acting->flags);
        take_lock(run, acting, rc_plain(STR("")));
        return hand_over(run, command);
    }
    const struct rc_word *names = rc_expand_folders(&run->scope, action);
    if (rc_has_overflowed(run))
        return rc_known(false);
    take_lock(run, acting, names ? names->text : rc_plain(STR("")));
    return rc_store(run, names, acting->flags);
}

void rc_act(struct rc_run *run, str action, struct recipe_head head, struct rc_text lock_name)
{
    struct acting acting = {rc_action_flags_of(head), lock_name, NULL};
    const str name = captured_name(action), line = str_skip(action, str_find(action, '|') + 1);
    const bool filters = has_flag(head.flags, 'f');
    if (name.len) {
        run->has_succeeded = capture(run, &acting, name, line);
    } else if (filters && str_starts(action, "|") && str_trim(line).len) {
        run->has_succeeded = filter(run, &acting, line);
    } else {
        /* If flag f is given with a folder, flags h and b are ignored and all is stored. */
        if (filters && !is_one_of(str_at(action, 0), "|!"))
            acting.flags.section = SECTION_WHOLE;
        run->has_succeeded = deliver_to(run, &acting, action);
        run->is_delivered = run->has_succeeded.is_yes && !acting.flags.is_copy;
        if (run->has_succeeded.is_yes && acting.flags.is_copy &&
            str_starts_nocase(rc_value(run, "LOGABSTRACT"), "a"))
            rc_log_abstract(run);
    }
    rc_unlock(run, acting.lock);
}
