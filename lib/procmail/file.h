/* Reads and parses rc files. Each is read once, and then cached in the invocation. */
#ifndef PROCMAIL_FILE_H
#define PROCMAIL_FILE_H

#include "procmail/invocation.h"
#include "procmail/rc.h"
#include "sieve/script.h"

struct rc_file {
    struct rc_file *next;
    /* Only the path and the source are set, so that a struct place can point into the file. */
    struct script script;
    const struct item *items;
    const char *fault; /* why the file cannot be used, or null */
    int open_error;    /* the errno if the file cannot even be opened, or 0 */
};

/* Returns the file, which the invocation owns. It is never null: a failure sets its `fault`. */
const struct rc_file *rc_file_load(struct rc_invocation *invocation, const char *path);
/* Returns the place where the line's text starts, or an empty place if `file` is null. */
struct place rc_place_in(const struct rc_file *file, unsigned line);

#endif
