/*
 * The files that decide what the scripts' programs do: the programs, their interpreters' scripts,
 * and every directory and link on the way to them. A delivery that could write to one of these
 * could have the launcher run any code, so confining it would gain nothing.
 */
#ifndef DELIVER_SANDBOX_PROGRAM_FILES_H
#define DELIVER_SANDBOX_PROGRAM_FILES_H

#include "sieve/call_sites.h"
#include "system/settings.h"

struct program_files {
    struct program_file *first;
    struct need obstacle; /* its text is why the delivery cannot be confined, or null */
    struct arena *arena;
};

struct program_files program_files_find(const struct call_sites *sites,
                                        const struct settings *settings, struct arena *arena);
/* Call this for each path that is granted for writing. It sets `obstacle` if the path is listed. */
void program_files_note_writable(struct program_files *files, const char *path);

#endif
