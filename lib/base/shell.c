#include "base/shell.h"

bool is_shell_name(str program)
{
    return str_in(str_after_last(program, '/'), "sh bash dash ksh zsh");
}

/* A shell's options end at its first operand. A later -c is an argument of the script. */
size_t shell_text_index(struct str_list arguments)
{
    bool has_c_option = false;
    size_t at = 0;
    for (; at < arguments.count && is_one_of(str_at(arguments.items[at], 0), "-+"); at++) {
        const str option = arguments.items[at];
        if (str_in(option, "- --")) {
            at++;
            break;
        }
        if (str_starts(option, "--")) {
            at += str_in(option, "--rcfile --init-file");
        } else {
            has_c_option |= str_has(option, "c");
            at += str_has(option, "o") || str_has(option, "O");
        }
    }
    return has_c_option && at < arguments.count ? at : arguments.count;
}
