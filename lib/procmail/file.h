/* Reads rc files, each once. */
#ifndef PROCMAIL_FILE_H
#define PROCMAIL_FILE_H

#include "procmail/invocation.h"
#include "procmail/rc.h"
#include "sieve/script.h"

struct rc_file {
    struct rc_file *next;
    struct script script; /* only its path and source, for places */
    const struct item *items;
    const char *fault; /* why it cannot be used */
    int open_error;    /* if that is because it is no file that we may open */
};

/* Never null. */
const struct rc_file *rc_file_load(struct rc_invocation *invocation, const char *path);
/* The file may be null. */
struct place rc_place_in(const struct rc_file *file, unsigned line);

#endif
