/* Small helpers of rc.h: names, recipe flags, special commands and the preset variables. */
#include "procmail/rc.h"
#include "system/account.h"
#include "system/io.h"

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

static bool is_shell_syntax(char c)
{
    return c != '~' && is_one_of(c, SHELL_SPECIALS "`()");
}

bool needs_shell_beyond_home(str line)
{
    return str_any(line, is_shell_syntax);
}

str duplicate_cache(struct str_list words)
{
    const bool is_check =
        words.count > 2 && str_is(str_after_last(words.items[0], '/'), "formail") &&
        str_starts(words.items[1], "-D") && words.count == (words.items[1].len > 2 ? 3U : 4U);
    return is_check ? words.items[words.count - 1] : STR_NONE;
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

/* The settings' inbox is used if they name one or limit paths, or if /var/mail has no mbox. */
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
