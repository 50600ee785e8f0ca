/* Recognises the command lines of sh and compatible shells. */
#ifndef BASE_SHELL_H
#define BASE_SHELL_H

#include "base/str.h"

/* Whether `program`, with or without its directory, is sh, bash, dash, ksh or zsh. */
bool is_shell_name(str program);
/*
 * Returns the index of the argument that a shell would run as a command because of -c, or
 * `arguments.count` if there is none. The arguments do not include the shell's own name.
 */
size_t shell_text_index(struct str_list arguments);

#endif
