/* Keeps text from the message from choosing a program, or the options of sendmail. */
#include "procmail/translate/translator.h"

#define MAY_BE_PROGRAM "text from the message could choose the program"
#define MAY_BE_OPTION "text from the message could become an option of sendmail"

static bool is_sendmail(const struct translator *translator, str program)
{
    return str_is(str_after_last(program, '/'), "sendmail") ||
           str_equal(program, known_value(translator, "SENDMAIL"));
}

/* Whether a variable among sendmail's arguments could turn into an option. */
static bool may_add_option(struct words words)
{
    bool has_varied = false;
    for (size_t i = 1; i < words.count; i++) {
        const str word = words.items[i];
        if (str_is(word, "--") && !has_varied)
            return false;
        has_varied |= !is_constant(word);
        if (str_starts(str_skip(word, str_starts(word, "-")), REFERENCE_START) &&
            !is_name_among(words.items[i - 1], "-f -F -r"))
            return true;
    }
    return words.splits_at_run_time;
}

void check_command(struct translator *translator, str command, struct words words)
{
    if (!words.count && !str_any(command, is_shell_special)) {
        /* Backquotes and "$@" are left to a shell, so only the program is looked at. */
        const str first = str_cut_word(&command);
        if (str_has(first, "`") || str_has(first, "$@")) {
            refuse(translator, MAY_BE_PROGRAM);
            return;
        }
        words = expand_words(translator, first);
        words.may_be_tainted = words.splits_at_run_time = true;
    }
    if (!words.count || !words.may_be_tainted)
        return;
    if (str_starts(words.items[0], REFERENCE_START))
        refuse(translator, MAY_BE_PROGRAM);
    else if (is_sendmail(translator, words.items[0]) && may_add_option(words))
        refuse(translator, MAY_BE_OPTION);
}

static bool is_plain_char(char c)
{
    return is_word(c) || is_one_of(c, "@.+-=%/:,");
}

/* The recipients are written out where they need no quotes, so that an audit can read them. */
str forward_command(struct translator *translator, str list, struct words words)
{
    if (may_be_tainted(binding_of(translator, STR("SENDMAIL"))) ||
        may_be_tainted(binding_of(translator, STR("SENDMAILFLAGS"))))
        refuse(translator, MAY_BE_OPTION);
    if (str_any(list, is_shell_special))
        refuse(translator, "the addresses hold characters that a shell would misread");
    str command = STR(FORWARD_COMMAND);
    for (size_t i = 0; i < words.count; i++) {
        if (!words.items[i].len || !str_all(words.items[i], is_plain_char))
            return arena_printf(translator->arena, FORWARD_COMMAND " %.*s",
                                STR_ARG(str_trim(list)));
        command =
            arena_printf(translator->arena, "%.*s %.*s", STR_ARG(command), STR_ARG(words.items[i]));
    }
    return command;
}
