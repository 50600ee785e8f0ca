/* The scripts and lists that have been read. Each is read and checked once. */
#ifndef SIEVE_LIBRARY_H
#define SIEVE_LIBRARY_H

#include "base/settings.h"
#include "sieve/host.h"
#include "sieve/script.h"

struct library {
    const struct settings *settings;
    struct host *host;
    bool wants_warnings;
    bool ignores_owners;    /* for scripts that are only checked */
    struct script *scripts; /* in the order of loading */
    struct address_list *lists;
    unsigned loading; /* how many scripts are being checked, one inside another */
};

/* Never null: a file that cannot be used gives a script with an error. */
struct script *library_load(struct library *library, const char *path);
struct script *library_add(struct library *library, const char *name, str source);
void library_free(struct library *library);

#endif
