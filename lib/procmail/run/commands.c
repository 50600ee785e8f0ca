#include "procmail/run/commands.h"

#include "base/limits.h"
#include "base/shell.h"
#include "procmail/run/logfile.h"
#include "procmail/run/variables.h"
#include "system/paths.h"

const struct rc_action_flags rc_quiet_flags = {SECTION_WHOLE, .ignores_write_errors = true,
                                               .waiting = WAITS_QUIETLY};

static struct rc_word *prepend(const struct rc_run *run, struct rc_text text, struct rc_word *next)
{
    struct rc_word *word = NEW(rc_scratch(run), struct rc_word);
    *word = (struct rc_word){.next = next, .text = text};
    return word;
}

struct str_list rc_word_list(const struct rc_word *words, struct arena *arena)
{
    size_t count = 0;
    for (const struct rc_word *word = words; word; word = word->next)
        count++;
    str *items = arena_alloc(arena, count * sizeof *items), *item = items;
    for (const struct rc_word *word = words; word; word = word->next)
        *item++ = arena_copy(arena, word->text.text);
    return (struct str_list){items, count};
}

/* Takes the next $NAME or ${NAME off a line for the shell, and returns the name. */
static str cut_reference(str *line)
{
    str_cut(line, '$');
    const str rest = str_skip(*line, str_starts(*line, "{"));
    return str_head(rest, name_length(rest));
}

static bool names_tainted_variable(const struct rc_run *run, str line)
{
    while (line.len)
        if (rc_has_taint(rc_variable(run, cut_reference(&line))))
            return true;
    return false;
}

bool rc_command_names(const struct rc_command *command, str name)
{
    for (const struct rc_word *word = command->words; word; word = word->next)
        for (str rest = word->text.text; rest.len;)
            if (str_equal(cut_reference(&rest), name))
                return true;
    return false;
}

/*
 * Moves each run of tainted bytes into a variable MAIL_TEXT_n, and puts a quoted reference in its
 * place. The shell then gets that text as data and never parses it.
 */
static struct rc_text move_tainted_to_variables(struct rc_run *run, struct rc_text line)
{
    struct buf out = {0};
    char quote = '\0';
    for (unsigned count = 0; line.text.len;) {
        size_t len = 0;
        while (rc_is_tainted(line, len))
            len++;
        const char c = line.text.data[0];
        if (len) {
            const str name = arena_printf(rc_scratch(run), "MAIL_TEXT_%u", ++count);
            rc_set(run, name, rc_head(line, len));
            buf_printf(&out,
                       quote == '\'' ? "'\"${%s}\"'"
                       : quote       ? "${%s}"
                                     : "\"${%s}\"",
                       name.data);
        } else {
            len = c == '\\' && quote != '\'' && !rc_is_tainted(line, 1) ? 2 : 1;
            buf_add(&out, str_head(line.text, len));
            if (is_one_of(c, "'\"") && (!quote || quote == c))
                quote = (char)(quote ? '\0' : c);
        }
        line = rc_skip(line, len);
    }
    return (struct rc_text){buf_finish(&out, rc_scratch(run)), NULL, line.unknown};
}

/* If the words start a shell, as `sh -c TEXT` does, returns the word that it runs; else null. */
static struct rc_word *shell_text_in(const struct rc_run *run, struct rc_word *words)
{
    const str shell = rc_value(run, "SHELL");
    while (words && !is_shell_name(words->text.text) && !str_equal(words->text.text, shell))
        words = words->next;
    if (!words)
        return NULL;
    struct rc_word *word = words->next;
    for (size_t at = shell_text_index(rc_word_list(word, rc_scratch(run))); word && at; at--)
        word = word->next;
    return word;
}

static void set_words(struct rc_run *run, struct rc_command *command, struct rc_word *words)
{
    command->words = words;
    command->shown = rc_words_joined(words, ' ', rc_scratch(run));
    struct rc_word *script = shell_text_in(run, words);
    if (script) {
        script->text = move_tainted_to_variables(run, script->text);
        command->sees_tainted_text = names_tainted_variable(run, script->text.text);
    }
    for (const struct rc_word *word = words; word; word = word->next)
        command->sees_tainted_text |= rc_has_taint(word->text);
}

/* A SHELL such as nologin is replaced by /bin/sh, so that the account still gets its mail. */
static void set_shell_line(struct rc_run *run, struct rc_command *command, struct rc_text line)
{
    struct arena *scratch = rc_scratch(run);
    const str shell = arena_copy(scratch, rc_value(run, "SHELL")),
              flags = arena_copy(scratch, rc_value(run, "SHELLFLAGS"));
    const bool is_usable = shell.len && !str_in(str_after_last(shell, '/'), "false nologin true");
    const struct rc_text script = move_tainted_to_variables(run, line);
    command->words = prepend(run, rc_plain(is_usable ? shell : STR("/bin/sh")),
                             prepend(run, rc_plain(flags), prepend(run, script, NULL)));
    command->shown = line.text;
    command->is_shell_line = true;
    command->sees_tainted_text = names_tainted_variable(run, script.text);
}

struct rc_command rc_command_of_line(struct rc_run *run, struct rc_text line, enum rc_role role,
                                     struct rc_action_flags flags)
{
    struct rc_command command = {.role = role, .flags = flags};
    const char *specials = rc_value(run, "SHELLMETAS").data;
    bool needs_shell = role == ROLE_TRAP;
    for (size_t i = 0; i < line.text.len; i++)
        needs_shell |= is_one_of(rc_syntax_at(line, i), specials);
    if (needs_shell)
        set_shell_line(run, &command, line);
    else
        set_words(run, &command, rc_expand_words(&run->scope, line));
    return command;
}

struct rc_command rc_command_to_forward(struct rc_run *run, str addresses,
                                        struct rc_action_flags flags)
{
    struct rc_command command = {.role = ROLE_FORWARD, .flags = flags};
    struct rc_word *words =
                       rc_expand_words(&run->scope, rc_plain(STR("\"$SENDMAIL\" $SENDMAILFLAGS"))),
                   **link = &words;
    str last = STR("");
    for (; *link; link = &(*link)->next)
        last = (*link)->text.text;
    /*
     * If the value of a last -f, -F or -r expanded to nothing, the option gets an empty one, so
     * that it does not take the first recipient. Procmail does the same.
     */
    if (is_name_among(last, "-f -F -r")) {
        *link = prepend(run, rc_plain(STR("")), NULL);
        link = &(*link)->next;
    }
    *link = command.recipients = rc_expand_words(&run->scope, rc_plain(addresses));
    set_words(run, &command, words);
    return command;
}

static bool is_sendmail(const struct rc_run *run, str program)
{
    return str_equal(program, rc_value(run, "SENDMAIL")) ||
           str_is(str_after_last(program, '/'), "sendmail");
}

/*
 * The word by which the message would give sendmail an option, or null. In SENDMAILFLAGS a second
 * word from the message counts too, since it would end the options or become a recipient.
 */
static const struct rc_word *option_from_message(const struct rc_run *run,
                                                 const struct rc_command *command)
{
    bool is_in_flags = command->role == ROLE_FORWARD;
    const struct rc_word *before = command->words;
    while (before && !is_sendmail(run, before->text.text)) /* sendmail may follow env or nice */
        before = before->next;
    for (const struct rc_word *word; before && (word = before->next); before = word) {
        is_in_flags &= word != command->recipients;
        if (str_starts(word->text.text, "-") && rc_first_tainted(word->text) <= 1)
            return word;
        if (is_in_flags && word->follows_tainted_blank && rc_has_taint(before->text))
            return word;
    }
    return NULL;
}

static bool is_barred(const struct rc_run *run, const struct rc_command *command, str name)
{
    const struct settings *settings = run->session->settings;
    return (!*settings->program_path || !rc_may_run_programs(run)) &&
           !(command->role == ROLE_FORWARD && str_equal(name, str_from(settings->sendmail)));
}

bool rc_command_is_allowed(struct rc_run *run, const struct rc_command *command)
{
    const struct rc_text name = command->words ? command->words->text : rc_plain(STR(""));
    const struct rc_word *option = option_from_message(run, command);
    if (rc_is_tainted(name, 0))
        rc_fail(run, "text from the message would choose the program");
    else if (is_barred(run, command, name.text))
        rc_fail(run, "no programs may run, since %s",
                rc_may_run_programs(run) ? "program_path is empty" : "script_paths is home");
    else if (path_escape_fault(name.text, rc_first_tainted(name)))
        rc_refuse(run, "text from the message would choose the program", name.text);
    else if (option)
        rc_refuse(run, "text from the message would be an option", option->text.text);
    else
        return !rc_has_failed(run);
    return false;
}

/* Procmail learns the status only of a program that it waits for. */
struct rc_program_result rc_execute(struct rc_run *run, struct rc_command *command)
{
    const struct rc_effects *effects = rc_effects(run);
    if (rc_has_overflowed(run))
        return (struct rc_program_result){.status = 1};
    const struct rc_program_result exit =
        (command->role == ROLE_FORWARD ? effects->forward : effects->run)(run, command);
    if (command->flags.waiting != DOES_NOT_WAIT ||
        (!exit.has_worked.is_yes && !exit.has_worked.unknown))
        run->last_status = (struct rc_integer){exit.status, exit.has_worked.unknown};
    else if (command->role == ROLE_FILTER || command->role == ROLE_OUTPUT)
        run->last_status = (struct rc_integer){0};
    return exit;
}

static bool write_captured(struct sink *sink, str block)
{
    struct buf *text = ((struct buf_sink *)sink)->buf;
    buf_add(text, str_head(block, LIMIT_EXPANSION_BYTES - text->len));
    return true;
}

/* The output is tainted only if the program read its input or was passed tainted text. */
struct rc_text rc_capture(struct rc_run *run, struct rc_command *command,
                          struct rc_program_result *exit)
{
    struct buf output = {0};
    struct buf_sink collector = {.sink.write = write_captured, .buf = &output};
    command->output = &collector.sink;
    *exit = rc_execute(run, command);
    command->output = NULL;
    str text = buf_finish(&output, rc_scratch(run));
    text.len = str_find(text, '\0');
    struct rc_text captured = exit->has_read || command->sees_tainted_text
                                  ? rc_tainted(rc_scratch(run), text)
                                  : rc_plain(text);
    captured.unknown = exit->has_worked.unknown;
    return captured;
}
