/* The scripts that have been read. Each is read and checked once. */
#ifndef SIEVE_LIBRARY_H
#define SIEVE_LIBRARY_H

#include "sieve/call_sites.h"
#include "sieve/host.h"
#include "sieve/language.h"
#include "sieve/needs.h"
#include "system/settings.h"

struct library {
    const struct settings *settings;
    struct host *host;
    bool wants_warnings;
    bool collects_needs;    /* includes and lists are read at once, and `needs` is complete */
    bool ignores_owners;    /* skip the check of who owns a script; for scripts that are not run */
    struct script *scripts; /* in the order of loading */
    struct keyed_data states; /* of extensions */
    struct needs needs;
    struct call_sites call_sites;
    unsigned loading; /* how many scripts are being checked, one inside another */
};

static inline void *library_state(struct library *library, const struct extension *owner)
{
    return keyed_data_get(&library->states, &owner->library_state);
}

#endif
