/*
 * The files that decide what the scripts' programs are, and every directory on the way to them. A
 * delivery that could write to one could have the launcher run code of its own.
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
/* Call it for each path that is opened for writing. It may set the obstacle. */
void program_files_note_writable(struct program_files *files, const char *path);

#endif
