#include "procmail/run/commands.h"

#include "base/account.h"
#include "base/limits.h"
#include "deliver/programs.h"
#include "procmail/run/logfile.h"
#include "procmail/run/mail.h"

#include <errno.h>
#include <string.h>
#include <sysexits.h>
#include <unistd.h>

enum { USUAL_TIMEOUT = 960, NOT_FOUND_STATUS = 127 };

static struct rc_word *prepend(struct rc_run *run, struct rc_text text, struct rc_word *next)
{
    struct rc_word *word = NEW(run->arena, struct rc_word);
    *word = (struct rc_word){next, text, false};
    return word;
}

static bool names_marked_variable(const struct rc_run *run, str line)
{
    for (str_cut(&line, '$'); line.len; str_cut(&line, '$')) {
        const str name = str_skip(line, str_starts(line, "{"));
        if (rc_first_marked(rc_variable(run, str_head(name, name_length(name)))) != SIZE_MAX)
            return true;
    }
    return false;
}

/* Moves each stretch of message text into a variable, and leaves a reference for the shell. */
static struct rc_text defused(struct rc_run *run, struct rc_text line)
{
    struct buf out = {0};
    char quote = '\0';
    for (unsigned count = 0; line.text.len;) {
        size_t len = 0;
        while (rc_is_marked(line, len))
            len++;
        const char c = line.text.data[0];
        if (len) {
            const str name = arena_printf(run->arena, "MAIL_TEXT_%u", ++count);
            rc_set(run, name, rc_head(line, len));
            buf_printf(&out,
                       quote == '\'' ? "'\"${%s}\"'"
                       : quote       ? "${%s}"
                                     : "\"${%s}\"",
                       name.data);
        } else {
            len = c == '\\' && quote != '\'' && !rc_is_marked(line, 1) ? 2 : 1;
            buf_add(&out, str_head(line.text, len));
            if (is_one_of(c, "'\"") && (!quote || quote == c))
                quote = (char)(quote ? '\0' : c);
        }
        line = rc_skip(line, len);
    }
    return rc_plain(buf_finish(&out, run->arena));
}

static bool is_shell(const struct rc_run *run, str program)
{
    return str_in(str_after_last(program, '/'), "sh bash dash ksh zsh") ||
           str_equal(program, rc_value(run, "SHELL"));
}

struct rc_command rc_command_of_words(struct rc_run *run, struct rc_word *words)
{
    struct rc_command command = {.words = words, .shown = rc_words_joined(run, words, ' ')};
    bool has_shell = false, is_script = false;
    for (struct rc_word *word = words; word; word = word->next) {
        if (is_script)
            word->text = defused(run, word->text);
        command.sees_mail_text |= rc_first_marked(word->text) != SIZE_MAX ||
                                  (is_script && names_marked_variable(run, word->text.text));
        is_script = has_shell && str_starts(word->text.text, "-") && str_has(word->text.text, "c");
        has_shell |= is_shell(run, word->text.text);
    }
    return command;
}

/* An account that cannot log in still gets its mail. */
struct rc_command rc_command_for_shell(struct rc_run *run, struct rc_text line)
{
    const str shell = rc_value(run, "SHELL");
    const bool is_usable = shell.len && !str_in(str_after_last(shell, '/'), "false nologin true");
    const struct rc_text script = defused(run, line);
    return (struct rc_command){.words = prepend(run, rc_plain(is_usable ? shell : STR("/bin/sh")),
                                                prepend(run, rc_plain(rc_value(run, "SHELLFLAGS")),
                                                        prepend(run, script, NULL))),
                               .shown = line.text,
                               .sees_mail_text = names_marked_variable(run, script.text)};
}

struct rc_command rc_command_of_line(struct rc_run *run, struct rc_text line)
{
    const char *specials = rc_value(run, "SHELLMETAS").data;
    for (size_t i = 0; i < line.text.len; i++)
        if (is_one_of(rc_syntax_at(line, i), specials))
            return rc_command_for_shell(run, line);
    return rc_command_of_words(run, rc_expand_words(run, line));
}

static size_t word_count(const struct rc_word *words)
{
    size_t count = 0;
    for (; words; words = words->next)
        count++;
    return count;
}

const struct program *rc_program(struct rc_run *run, const struct rc_command *command)
{
    struct program *program = NEW(run->arena, struct program);
    str *items = arena_alloc(run->arena, (word_count(command->words) + 1) * sizeof *items);
    program->name = command->words ? command->words->text.text.data : "";
    program->arguments.items = items;
    for (const struct rc_word *word = command->words ? command->words->next : NULL; word;
         word = word->next)
        items[program->arguments.count++] = word->text.text;
    return program;
}

/* Under our own name, programs also get the envelope, as those of a Sieve script do. */
static char **environment_of(struct rc_run *run)
{
    str *items = arena_alloc(run->arena, run->variable_count * sizeof *items);
    size_t count = 0;
    for (const struct rc_variable *each = run->variables;
         each < run->variables + run->variable_count; each++)
        if (each->value.text.data)
            items[count++] =
                arena_printf(run->arena, "%.*s=%s", STR_ARG(each->name), each->value.text.data);
    return program_environment(run->session->delivery, (struct str_list){items, count},
                               !run->session->invocation->is_drop_in);
}

static bool find_program(const struct rc_run *run, str name, char path[PATH_MAX])
{
    if (str_has(name, "/"))
        return PATH_OF(path, name.data);
    for (str rest = rc_value(run, "PATH"); rest.len && name.len;) {
        const str directory = arena_copy(run->arena, str_cut(&rest, ':'));
        if (PATH_OF(path, str_starts(directory, "/") ? "" : run->directory, "/", directory.data,
                    "/", name.data) &&
            access(path, X_OK) == 0 && !is_directory(path))
            return true;
    }
    return false;
}

static struct child_result spawn(struct rc_run *run, const struct rc_command *command,
                                 const char *path)
{
    char **arguments =
        arena_alloc(run->arena, (word_count(command->words) + 2) * sizeof *arguments);
    size_t count = 1; /* the first is for sh, if the file turns out to be a script without "#!" */
    for (const struct rc_word *word = command->words; word; word = word->next)
        arguments[count++] = (char *)word->text.text.data;
    struct rc_log_sink log;
    const long timeout = rc_number(run, "TIMEOUT", USUAL_TIMEOUT);
    struct child child = {
        .launch = {path, arguments + 1, environment_of(run), .directory = run->directory},
        .input = &command->input->content,
        .is_piped = !command->wants_file,
        .scratch_folder = run->session->delivery->spool_folder,
        .output = command->output,
        .errors = rc_log_sink_init(&log, run),
        .seconds = timeout > 0 && timeout < USUAL_TIMEOUT ? (unsigned)timeout : USUAL_TIMEOUT};
    if (!rc_may_run_programs(run))
        child.launch = order_launch(order_to_send(run->arena, STR_NONE, command->recipients),
                                    run->session->settings, run->arena);
    struct child_result result = child_run(&child, run->arena);
    if (result.error == ENOEXEC && rc_may_run_programs(run)) {
        child.launch.path = arguments[0] = "/bin/sh";
        arguments[1] = (char *)path;
        child.launch.arguments = arguments;
        result = child_run(&child, run->arena);
    }
    return result;
}

bool rc_checks_for_duplicate(const struct rc_command *command)
{
    const struct rc_word *word = command->words;
    if (!word || !str_is(str_after_last(word->text.text, '/'), "formail"))
        return false;
    while (word && !str_starts(word->text.text, "-D"))
        word = word->next;
    return word;
}

/* The answer is known only for a check for duplicates: a rehearsal takes no message for one. */
static struct child_result rehearse(struct rc_run *run, const struct rc_command *command)
{
    struct host *host = run->session->host;
    const struct program *program = rc_program(run, command);
    if (host->skip_program)
        host->skip_program(host, program);
    run->unrun.status = rc_checks_for_duplicate(command) ? NULL : program->name;
    return (struct child_result){.fault = "it was not run", .status = 1, .has_exited = true};
}

static bool is_barred(const struct rc_run *run, const struct rc_command *command, str name)
{
    const struct settings *settings = run->session->settings;
    return (!*settings->program_path || !rc_may_run_programs(run)) &&
           !(command->wants_file && str_equal(name, str_from(settings->sendmail)));
}

struct child_result rc_execute(struct rc_run *run, const struct rc_command *command)
{
    const struct rc_text name = command->words ? command->words->text : rc_plain(STR(""));
    struct child_result result = {.fault = "it cannot be found", .error = ENOENT};
    char path[PATH_MAX];
    if (run->is_verbose)
        rc_remark(run, "Executing", rc_words_joined(run, command->words, ','));
    if (rc_is_marked(name, 0) || path_escape_fault(name.text, rc_first_marked(name)))
        rc_fail(run, "text from the message would choose the program");
    if (is_barred(run, command, name.text))
        rc_fail(run, "no programs may run, since %s",
                rc_may_run_programs(run) ? "program_path is empty" : "script_paths is home");
    if (!rc_may_act(run))
        return result;
    if (!run->session->delivery)
        result = rehearse(run, command);
    else if (find_program(run, name.text, path))
        result = spawn(run, command, path);
    if (result.error == ENOENT || result.error == EACCES || result.error == ENOTDIR) {
        rc_complain(run, "Failed to execute", name.text);
        result.status = NOT_FOUND_STATUS;
    } else if (result.has_timed_out) {
        rc_complain(run, "Timeout, terminating", name.text);
    } else if (result.error) {
        rc_fail(run, "cannot run %s: %s", name.text.data, result.fault);
    }
    run->last_status = result.status;
    return result;
}

static bool write_captured(struct sink *sink, str block)
{
    struct buf *text = ((struct buf_sink *)sink)->buf;
    buf_add(text, str_head(block, LIMIT_VARIABLE_BYTES - text->len));
    return true;
}

/* What a program says without having seen any of the message is not from the message. */
struct rc_text rc_capture(struct rc_run *run, struct rc_command *command,
                          struct child_result *result)
{
    struct buf output = {0};
    struct buf_sink collector = {.sink.write = write_captured, .buf = &output};
    command->output = &collector.sink;
    *result = rc_execute(run, command);
    command->output = NULL;
    if (run->unrun.status)
        run->unrun.reading = run->unrun.status;
    str text = buf_finish(&output, run->arena);
    text.len = str_find(text, '\0');
    return result->has_read || command->sees_mail_text ? rc_marked(run->arena, text)
                                                       : rc_plain(text);
}

struct rc_text rc_backquote(struct rc_run *run, struct rc_text line)
{
    struct rc_command command = rc_command_of_line(run, line);
    struct child_result result;
    command.input = run->mail.message ? rc_feed(run, SECTION_WHOLE, false) : NULL;
    struct rc_text output = rc_capture(run, &command, &result);
    while (str_ends(output.text, "\n"))
        output.text.len--;
    return output;
}
