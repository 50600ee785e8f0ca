/* The command lines of sh and its family. */
#ifndef BASE_SHELL_H
#define BASE_SHELL_H

#include "base/str.h"

/* Whether the program, with or without its directory, is such a shell. */
bool is_shell_name(str program);
/* The index of the argument that a shell would run as a command because of -c; else their count. */
size_t shell_text_index(struct str_list arguments);

#endif
