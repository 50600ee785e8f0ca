/* The pieces of an rc file that are read again after expansion. */
#include "base/account.h"
#include "base/io.h"
#include "procmail/rc.h"

#include <unistd.h>

size_t name_length(str text)
{
    return is_digit(str_at(text, 0)) ? 0 : str_span(text, is_word);
}

static bool is_expanded(char c)
{
    return c == '$' || c == '`' || c == '"' || c == '\'' || c == '\\' || c == '#';
}

bool is_literal_text(str text)
{
    return !str_any(text, is_expanded);
}

bool is_name_among(str name, const char *names)
{
    for (str rest = str_from(names); rest.len;)
        if (str_equal(name, str_cut_word(&rest)))
            return true;
    return false;
}

str captured_name(str action)
{
    const str name = str_head(action, name_length(action)),
              after = str_trim(str_skip(action, name.len));
    return str_starts(after, "=") && str_starts(str_trim(str_skip(after, 1)), "|") ? name : STR("");
}

size_t backquoted_length(str text)
{
    size_t len = 0;
    while (len < text.len && text.data[len] != '`')
        len += text.data[len] == '\\' ? 2 : 1;
    return min_size(len, text.len);
}

size_t braced_length(str text)
{
    size_t len = 0;
    for (size_t open = 1; len < text.len && (open -= text.data[len] == '}'); len++)
        open += str_starts(str_skip(text, len), "${");
    return len;
}

static bool skip_number(str *rest)
{
    *rest = str_skip(*rest, is_one_of(str_at(*rest, 0), "+-"));
    const size_t whole = str_span(*rest, is_digit), point = str_at(*rest, whole) == '.',
                 fraction = str_span(str_skip(*rest, whole + point), is_digit);
    *rest = str_skip(*rest, whole + point + fraction);
    return whole || fraction;
}

size_t weight_length(str text)
{
    str rest = text;
    if (!skip_number(&rest))
        return 0;
    rest = str_skip(rest, str_span(rest, is_blank));
    if (!str_starts(rest, "^"))
        return 0;
    rest = str_skip(rest, 1 + str_span(str_skip(rest, 1), is_blank));
    return skip_number(&rest) ? text.len - rest.len : 0;
}

const struct rc_preset rc_presets[] = {
    {"SENDMAILFLAGS", "-oi"},
    {"SHELLMETAS", SHELL_SPECIALS},
    {"SHELLFLAGS", "-c"},
    {"LOCKEXT", ".lock"},
    {"MSGPREFIX", "msg."},
    {"LINEBUF", "2048"},
    {"COMSAT", "no"},
    {"PROCMAIL_VERSION", PROCMAIL_VERSION},
    {0},
};

/* Without a system mailbox to read, the user's mail is in the inbox of the settings. */
str system_mailbox(const struct settings *settings, struct arena *arena)
{
    const str mailbox = arena_printf(arena, "/var/mail/%s", account_name());
    return !settings->has_own_inbox && settings->script_paths == PATHS_ANY &&
                   access(mailbox.data, F_OK) == 0 && !is_directory(mailbox.data)
               ? mailbox
               : str_from(settings->inbox);
}

static bool is_flag(char c)
{
    return is_one_of(c, "HBDAaEehbfcwWir \t");
}

struct recipe_head recipe_head_read(str text)
{
    const str flags = str_head(text, str_span(text, is_flag)), rest = str_skip(text, flags.len);
    if (str_starts(rest, ":"))
        return (struct recipe_head){flags, str_trim(str_skip(rest, 1)), STR_NONE};
    return (struct recipe_head){flags, STR_NONE, rest};
}
