/* Which variables a program can see, and whether it can care about its directory. */
#include "procmail/translate/translator.h"
#include "system/account.h"
#include "system/io.h"

/* System tools that run no other program. Only the FILE_TOOLS take file names. */
#define TEXT_TOOLS "echo printf tr true false expr basename dirname hostname uname whoami formail"
#define FILE_TOOLS                                                                                 \
    "cat tee head tail cut wc sort uniq expand grep egrep fgrep sed date gzip bzip2 test spamc"

/* Whether a command may depend on any exported variable, and on the current directory. */
struct dependencies {
    bool variables, directory;
};

static bool is_operator(char c)
{
    return is_one_of(c, "|&;\n<>");
}

/* Cuts off an operator's character, or a word with its quotes. */
static str cut_token(str *rest, bool *may_expand_to_files)
{
    *rest = str_skip(*rest, str_span(*rest, is_blank));
    size_t len = 0;
    for (char quote = '\0'; len < rest->len; len++) {
        const char c = rest->data[len];
        if (!quote && (is_blank(c) || is_operator(c)))
            break;
        *may_expand_to_files |=
            !quote && is_one_of(c, "*?[$") && !str_starts(str_skip(*rest, len), "$HOME/");
        if (c == '\\' && quote != '\'')
            len++;
        else if (quote ? c == quote : is_one_of(c, "'\""))
            quote = (char)(quote ? '\0' : c);
    }
    const str token = str_head(*rest, len ? len : 1);
    *rest = str_skip(*rest, token.len);
    return token;
}

bool would_run(struct translator *translator, str word, const char *path)
{
    const char *name = arena_copy(translator->arena, word).data;
    const str search = known_value(translator, "PATH");
    char found[PATH_MAX];
    if (str_has(word, "/"))
        return str_starts(word, "/") && same_path(name, path);
    return search.data && find_executable(found, translator->settings->home, search.data, name) &&
           same_path(found, path);
}

/* Returns the name of the tool that the word runs, or an empty one for any other program. */
static str tool_name(struct translator *translator, str word)
{
    if (str_starts(word, "$"))
        word = known_value(translator, arena_copy(translator->arena, str_skip(word, 1)).data);
    const str name = arena_copy(translator->arena, str_after_last(word, '/'));
    char usual[PATH_MAX];
    return is_name_among(name, TEXT_TOOLS " " FILE_TOOLS) &&
                   find_executable(usual, translator->settings->home, ACCOUNT_PATH, name.data) &&
                   would_run(translator, word, usual)
               ? name
               : STR("");
}

static bool is_valueless_formail_option(char c)
{
    return is_one_of(c, "-bczfrktYq");
}

static void add_argument(struct dependencies *dependencies, str tool, str word)
{
    word = str_skip(word, is_one_of(word.data[0], "'\""));
    const bool is_absolute = str_starts(word, "/") || str_starts(word, "$HOME/"),
               is_short_option = str_starts(word, "-") && word.len <= 2;
    if (str_is(tool, "formail")) {
        /* Formail runs a program after -s, and names a file after -D. */
        const char option = str_at(word, str_span(word, is_valueless_formail_option));
        dependencies->variables |=
            str_starts(word, "$") || (str_starts(word, "-") && is_one_of(option, "s$"));
        dependencies->directory |= str_starts(word, "-") && option == 'D';
    } else if (!is_name_among(tool, TEXT_TOOLS)) {
        dependencies->directory |=
            !is_absolute && !is_short_option && !(str_is(tool, "date") && str_starts(word, "+"));
    }
}

/* A command may depend on everything, unless it consists only of the known tools. */
static struct dependencies dependencies_of(struct translator *translator, str command)
{
    struct dependencies dependencies = {str_has(command, "`") || str_has(command, "$("), false};
    str tool = STR_NONE;
    bool is_redirected = false, may_expand = false;
    for (str token; !dependencies.variables && (token = cut_token(&command, &may_expand)).len;
         may_expand = false) {
        if (is_operator(token.data[0])) {
            is_redirected = is_one_of(token.data[0], "<>");
            tool = is_redirected ? tool : STR_NONE;
        } else if (!tool.len) {
            tool = tool_name(translator, token);
            dependencies.variables = !tool.len || is_redirected;
        } else {
            add_argument(&dependencies, is_redirected ? STR("cat") : tool, token);
            dependencies.directory |= may_expand || str_has(token, "PWD");
            is_redirected = false;
        }
    }
    dependencies.directory |= dependencies.variables;
    return dependencies;
}

static bool is_read_by_tools(str name)
{
    return str_starts(name, "LC_") || str_starts(name, "LD_") || str_starts(name, "GREP_") ||
           is_name_among(name, "HOME LOGNAME USER LANG LANGUAGE TZ TMPDIR POSIXLY_CORRECT IFS ENV "
                               "BASH_ENV GZIP BZIP BZIP2 FILENO");
}

void export_variable(struct translator *translator, str name)
{
    const struct binding *binding = binding_of(translator, name);
    const bool is_in_usual_environment =
        binding->is_default && is_name_among(name, "HOME LOGNAME USER SHELL HOST");
    if (!binding->name.len || is_in_usual_environment)
        return;
    use_binding(translator, name);
    learn_name(translator, &translator->findings->exported, name);
}

void refresh_exports(struct translator *translator, bool reads_all)
{
    for (const struct name_list *entry = translator->findings->exported; entry; entry = entry->next)
        if (reads_all || str_equal(entry->name, STR("PATH")))
            use_binding(translator, entry->name);
}

void provide_environment(struct translator *translator, str command)
{
    const struct dependencies dependencies = dependencies_of(translator, command);
    for (const struct name_list *entry = translator->assigned; entry; entry = entry->next)
        if (dependencies.variables || is_read_by_tools(entry->name))
            export_variable(translator, entry->name);
    if (dependencies.variables)
        export_variable(translator, STR("PATH"));
    refresh_exports(translator, dependencies.variables);
    if (dependencies.directory)
        use_directory(translator);
}

bool misses_environment(struct translator *translator, str command)
{
    const struct dependencies dependencies = dependencies_of(translator, command);
    for (const struct name_list *entry = translator->assigned; entry; entry = entry->next)
        if ((dependencies.variables && !str_is(entry->name, "SHELL")) ||
            is_read_by_tools(entry->name))
            return true;
    return dependencies.directory &&
           !str_equal(known_value(translator, DIRECTORY), str_from(translator->settings->home));
}

void emit_exports(struct translator *translator)
{
    struct name_list *plain = NULL;
    for (const struct name_list *entry = translator->findings->exported; entry;
         entry = entry->next) {
        const char *variable = variable_name(translator, entry->name);
        need(translator, VENDOR);
        need(translator, "variables");
        if (str_equal(entry->name, str_from(variable)))
            name_list_add(&plain, translator->arena, entry->name);
        else
            emit(translator, "export :from \"%s\" \"%s\";", variable, entry->name.data);
    }
    add_declaration(&translator->out, "export", plain);
}
