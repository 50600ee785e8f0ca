/* Command lines. Their text goes to the shell unchanged, and variables only by the environment. */
#include "base/scan.h"
#include "base/shell.h"
#include "base/utf8.h"
#include "procmail/translate/differences.h"
#include "system/io.h"
#include "system/paths.h"

static str base_name(str path)
{
    return str_after_last(path, '/');
}

/* Whether a shell would do no more with the arguments than procmail does without one. */
static bool has_specials_only_in_quotes(str arguments)
{
    char quote = '\0';
    for (size_t i = 0; i < arguments.len; i++) {
        const char c = arguments.data[i];
        if (!quote && (is_shell_special(c) || is_one_of(c, "$(){}")))
            return false;
        if (c == '$' && quote == '"' && !name_length(str_skip(arguments, i + 1)) &&
            !is_one_of(str_at(arguments, i + 1), "{\""))
            return false;
        if (c == '\\' && quote != '\'')
            i++;
        else if (quote ? c == quote : is_one_of(c, "'\""))
            quote = (char)(quote ? '\0' : c);
    }
    return !quote;
}

static bool is_program_char(char c)
{
    return is_word(c) || is_one_of(c, ".-+");
}

static bool is_program_path_char(char c)
{
    return is_program_char(c) || is_one_of(c, "/$");
}

/*
 * Whether the command can run without a shell, although procmail would start one because of a
 * special character in quotes.
 */
static bool can_spare_shell(const struct translator *translator, str command)
{
    const str program = str_cut_word(&command);
    return (translator->is_portable || str_in(base_name(program), "formail $FORMAIL")) &&
           str_all(program, is_program_path_char) &&
           !str_in(program, "cd eval exec exit export read set echo") &&
           has_specials_only_in_quotes(command);
}

static bool has_several_lines(str command)
{
    for (size_t i = 0; i < command.len; i++)
        if (command.data[i] == '\n' && (!i || command.data[i - 1] != '\\'))
            return true;
    return false;
}

struct words plain_command(struct translator *translator, str command)
{
    const bool needs_shell =
        (str_any(command, is_shell_special) && !can_spare_shell(translator, command)) ||
        str_has(command, "`") || str_has(command, "$@") || str_has(command, "$$") ||
        has_several_lines(command);
    struct words words = {0};
    if (!needs_shell)
        words = expand_words(translator, command);
    check_command(translator, command, words);
    return words;
}

/* Whether program_path leads to the very file that procmail would run. If so, `path` names it. */
static bool is_on_program_path(struct translator *translator, str word, char path[PATH_MAX])
{
    const str name = arena_copy(translator->arena, base_name(word));
    return name.len && !str_any(word, is_control) && is_valid_utf8(name) &&
           settings_find_program(translator->settings, name.data, path) &&
           would_run(translator, word, path);
}

/* Exports what the shell will look for. ${NAME} becomes ${NAME-}, which Sieve leaves alone. */
static str prepare_for_shell(struct translator *translator, str command, bool *wants_argument)
{
    struct buf out = {0};
    bool is_single_quoted = false, is_double_quoted = false;
    for (size_t i = 0; i < command.len; i++) {
        const char c = command.data[i];
        buf_add_char(&out, c);
        is_single_quoted ^= c == '\'' && !is_double_quoted;
        is_double_quoted ^= c == '"' && !is_single_quoted;
        if (c == '\\' && !is_single_quoted && i + 1 < command.len)
            buf_add_char(&out, command.data[++i]);
        if (c != '$' || is_single_quoted)
            continue;
        const bool has_brace = str_at(command, i + 1) == '{';
        const str after = str_skip(command, i + 1 + has_brace),
                  name = str_head(after, name_length(after));
        *wants_argument |= is_one_of(str_at(after, 0), "1@");
        if (str_equal(name, STR("LASTFOLDER")))
            variable_text(translator, name);
        else if (name.len)
            export_variable(translator, name);
        if (has_brace && name.len && str_at(after, name.len) == '}') {
            buf_printf(&out, "{%.*s-", STR_ARG(name));
            i += 1 + name.len;
        }
    }
    return buf_finish(&out, translator->arena);
}

/*
 * Returns the shell for a command line. If SHELL is the login shell and is not a usable sh-like
 * one, sh is used without a refusal, since the rc file is unlikely to rely on it.
 */
static str choose_shell(struct translator *translator)
{
    const struct binding *shell = binding_of(translator, STR("SHELL"));
    const str name = arena_copy(translator->arena, base_name(known_value(translator, "SHELL")));
    char path[PATH_MAX];
    if (is_shell_name(name) && find_executable(path, translator->settings->home,
                                               translator->settings->program_path, name.data))
        return name;
    if (!shell->is_default && !str_is(name, "sh"))
        refuse(translator, "SHELL must be sh, bash, dash, ksh or zsh, and be on program_path");
    return STR("sh");
}

static const char *through_shell(struct translator *translator, str command,
                                 bool splits_at_run_time)
{
    const bool needs_shell = str_any(command, is_shell_special);
    bool wants_argument = false;
    if (!needs_shell && (str_has(command, "$=") || str_has(command, "$\\")))
        refuse(translator,
               "$= and $\\ can be passed only to a program on program_path, and in double quotes");
    const str text = prepare_for_shell(translator, command, &wants_argument);
    /* Where procmail ran no shell, a value such as "*" was no wildcard, so -f turns those off. */
    const str arguments[] = {splits_at_run_time && !needs_shell ? STR("-fc") : STR("-c"), text,
                             STR("sh"), reference_to(translator, "rc_argument")};
    translator->uses_argument |= wants_argument;
    return formatted(translator, "%s %s",
                     quoted(translator, needs_shell ? choose_shell(translator) : STR("sh")),
                     quoted_list(translator, (struct str_list){arguments, wants_argument ? 4 : 2}));
}

static bool expands_into_shell_text(struct words words)
{
    size_t shell = 0;
    while (shell < words.count && !is_shell_name(words.items[shell]))
        shell++;
    if (shell == words.count)
        return false;
    const struct str_list arguments = {words.items + shell + 1, words.count - shell - 1};
    const size_t text = shell_text_index(arguments);
    return text < arguments.count && !is_constant(arguments.items[text]);
}

static const char *name_and_arguments(struct translator *translator, struct words words)
{
    const char *name = quoted(translator, base_name(words.items[0]));
    const char *arguments =
        quoted_list(translator, (struct str_list){words.items + 1, words.count - 1});
    return formatted(translator,
                     words.count == 1   ? "%s%s"
                     : words.count == 2 ? "%s [%s]"
                                        : "%s %s",
                     name, arguments);
}

static bool is_odd_argument_char(char c)
{
    return c > REFERENCE_END[0] && is_control(c);
}

static const char *portable_command(struct translator *translator, struct words words)
{
    bool is_plain = words.count && !is_shell_name(base_name(words.items[0])) &&
                    base_name(words.items[0]).len &&
                    str_all(base_name(words.items[0]), is_program_char);
    for (size_t i = 0; i < words.count; i++)
        is_plain &= !str_any(words.items[i], is_odd_argument_char);
    if (!is_plain) {
        need(translator, VENDOR);
        return "\"sh\"";
    }
    report_difference(translator, DIFFERENCE_PROGRAM);
    report_difference(translator, DIFFERENCE_PROGRAM_PATH);
    return name_and_arguments(translator, words);
}

static void note_missing_environment(struct translator *translator, str command, struct words words)
{
    if (words.count && (words.splits_at_run_time || misses_environment(translator, command)))
        note_approximation(translator,
                           "the program does not get the rc file's variables, words and directory");
}

const char *translate_command(struct translator *translator, str command, struct words words)
{
    if (translator->is_portable)
        return portable_command(translator, words);
    char path[PATH_MAX];
    provide_environment(translator, command);
    if (!str_trim(command).len)
        refuse(translator,
               "a pipe without a program writes to standard output, which a script cannot");
    if (expands_into_shell_text(words))
        refuse(translator,
               "text from the message would run as a shell command; pass it as an argument");
    if (!words.count || words.splits_at_run_time ||
        !is_on_program_path(translator, words.items[0], path))
        return through_shell(translator, str_trim(command), words.splits_at_run_time);
    return name_and_arguments(translator, words);
}

/*
 * Whether the program looks like a mail scanner, which has no use for a From line, the rc file's
 * variables or its directory.
 */
static bool ignores_environment(struct translator *translator, struct words words)
{
    const str search = known_value(translator, "PATH");
    char path[PATH_MAX];
    if (!words.count || words.splits_at_run_time || translator->has_user_variables ||
        !search.data || !str_all(base_name(words.items[0]), is_program_char) ||
        str_in(base_name(words.items[0]), "formail procmail cat tee sh bash"))
        return false;
    for (size_t i = 1; i < words.count; i++)
        if (!is_one_of(str_at(words.items[i], 0), "-/") && !str_has(words.items[i], "@") &&
            !str_all(words.items[i], is_digit))
            return false;
    const bool is_absent =
        words.items[0].len && !str_has(words.items[0], "/") &&
        !find_executable(path, translator->settings->home, search.data, words.items[0].data);
    return is_absent || (is_on_program_path(translator, words.items[0], path) &&
                         !path_is_below(path, translator->settings->home));
}

const char *translate_call(struct translator *translator, str command, struct words words,
                           const char *section, bool is_raw)
{
    const bool is_body = strcmp(section, "body") == 0;
    if (translator->is_portable && !is_body) {
        if (strcmp(section, "header") == 0 && words.count)
            note_approximation(translator, "the program gets the body too");
        else if (!ignores_environment(translator, words))
            note_missing_environment(translator, command, words);
        return portable_command(translator, words);
    }
    if (strcmp(section, "message") == 0 && ignores_environment(translator, words)) {
        refresh_exports(translator, true);
        report_difference(translator, DIFFERENCE_PROGRAM);
        return name_and_arguments(translator, words);
    }
    const char *program = translate_command(translator, command, words);
    need(translator, VENDOR);
    return formatted(translator, ":feed \"%s\"%s %s", section, is_raw ? " :raw" : "", program);
}

void emit_chomp(struct translator *translator, const char *variable)
{
    need(translator, "regex");
    emit(translator, "if string :regex \"${%s}\" \"^(.*[^[:space:]])\" {", variable);
    emit(translator, "set \"%s\" \"${1}\";", variable);
    emit_close(translator);
}

void note_capture(struct translator *translator, bool reads_message)
{
    if (!reads_message)
        return;
    use_binding(translator, LATER_PROGRAM);
    use_binding(translator, LATER_WAIT);
    if (translator->is_portable && !translator->needs_vendor)
        note_approximation(translator,
                           "the program's output is lost if it is long or the program fails");
}

static bool only_prints(str program, str command)
{
    return str_in(program, "date echo printf pwd hostname uname whoami id basename dirname "
                           "expr /bin/date /bin/echo /bin/pwd") &&
           !str_has(command, " -f");
}

bool has_active_backquotes(struct translator *translator, str text)
{
    while (str_has(text, "`")) {
        str_cut(&text, '`');
        str command = cut_backquoted(translator, &text);
        const str program = str_cut_word(&command);
        if (!only_prints(program, command) || str_any(command, is_shell_special) ||
            str_has(command, "`") || has_several_lines(command))
            return true;
    }
    return false;
}

void emit_capture(struct translator *translator, const char *variable, str command)
{
    const unsigned refusals = translator->refusals;
    const struct words words = plain_command(translator, command);
    const char *program = translate_command(translator, command, words);
    /* A program that only prints is not given the message, so its output is not tainted. */
    const bool reads = !words.count || !only_prints(words.items[0], command);
    note_capture(translator, reads);
    if (translator->is_portable)
        note_missing_environment(translator, command, words);
    need(translator, "variables");
    need(translator, "vnd.dovecot.execute");
    refuse_if_unportable(translator);
    if (translator->refusals != refusals)
        return;
    if (!translator->is_portable) {
        need(translator, VENDOR);
        emit(translator, "execute%s :output \"%s\" :chomp %s;",
             reads ? " :pipe :feed \"message\"" : "", variable, program);
    } else {
        emit(translator, "execute%s :output \"%s\" %s;", reads ? " :pipe" : "", variable, program);
        emit_chomp(translator, variable);
    }
}
