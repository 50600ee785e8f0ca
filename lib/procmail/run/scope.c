#include "procmail/run/scope.h"

#include "base/limits.h"
#include "procmail/run/commands.h"
#include "procmail/run/logfile.h"
#include "procmail/run/variables.h"

#include <unistd.h>

/*
 * Arguments are tainted, since they may hold an address extension, which the sender chooses. With
 * -m they come from the caller, and are trusted.
 */
static struct rc_text argument_text(const struct rc_run *run, str text)
{
    return run->session->invocation->is_filter ? rc_plain(text) : rc_tainted(rc_scratch(run), text);
}

static struct rc_text argument(const struct rc_run *run, size_t number)
{
    if (!number)
        return rc_plain(STR("procmail"));
    return number > run->arguments.count ? rc_plain(STR_NONE)
                                         : argument_text(run, run->arguments.items[number - 1]);
}

static struct rc_text all_arguments(const struct rc_run *run)
{
    struct buf all = {0};
    if (!run->arguments.count)
        return rc_plain(STR_NONE);
    for (size_t i = 0; i < run->arguments.count; i++) {
        buf_add(&all, i ? STR("\0") : STR(""));
        buf_add(&all, run->arguments.items[i]);
    }
    return argument_text(run, buf_finish(&all, rc_scratch(run)));
}

static struct rc_text integer_text(const struct rc_run *run, struct rc_integer integer)
{
    return (struct rc_text){arena_printf(rc_scratch(run), "%ld", integer.value), NULL,
                            integer.unknown};
}

static struct rc_text lookup(struct rc_scope *scope, str name)
{
    const struct rc_run *run = (struct rc_run *)scope;
    switch (name.len == 1 ? name.data[0] : '\0') {
    case '$':
        return integer_text(run, (struct rc_integer){getpid(), NULL});
    case '#':
        return integer_text(run, (struct rc_integer){(long)run->arguments.count, NULL});
    case '?':
        return integer_text(run, run->last_status);
    case '=':
        return integer_text(run, run->last_score);
    case '-':
        return rc_variable(run, STR("LASTFOLDER"));
    case '_':
        return rc_plain(str_from(run->file ? run->file->script.path : ""));
    case '@':
        return all_arguments(run);
    default:
        return is_digit(name.data[0]) ? argument(run, (size_t)(name.data[0] - '0'))
                                      : rc_variable(run, name);
    }
}

static struct rc_text backquote(struct rc_scope *scope, struct rc_text line)
{
    struct rc_run *run = (struct rc_run *)scope;
    struct rc_command command = rc_command_of_line(run, line, ROLE_OUTPUT, rc_quiet_flags);
    struct rc_program_result exit;
    struct rc_text output = rc_capture(run, &command, &exit);
    while (str_ends(output.text, "\n"))
        output.text.len--;
    return output;
}

static void bad_substitution(struct rc_scope *scope, str name)
{
    rc_complain((struct rc_run *)scope, "Bad substitution of", name);
}

static bool open_choice(struct rc_scope *scope, struct rc_choice *choice)
{
    choice->value.unknown = rc_why_unknown((struct rc_run *)scope, choice->value);
    return choice->value.unknown;
}

struct rc_scope rc_run_scope(struct arena *scratch)
{
    return (struct rc_scope){scratch,   LIMIT_EXPANSION_BYTES, lookup,
                             backquote, bad_substitution,      .open_choice = open_choice};
}
