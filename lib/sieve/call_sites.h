/*
 * A call site is a command of a checked script that starts a program: pipe, filter or execute. A
 * confined delivery can only choose among the call sites, and fill in their variables.
 */
#ifndef SIEVE_CALL_SITES_H
#define SIEVE_CALL_SITES_H

#include "sieve/needs.h"

struct call_site {
    const struct call_site *next;
    size_t number;
    struct place place;
    const char *name;
    struct str_list arguments; /* as they are written */
    bool has_variables;
};

struct call_sites {
    const struct call_site *newest; /* null if no script starts a program */
    struct need setup;              /* the first command that changes how programs start */
};

/*
 * Numbers the site and adds it; it must outlive `sites`. If the message could choose what the site
 * runs, this also adds NEED_EVERYTHING, which rules out the sandbox.
 */
void call_sites_add(struct call_sites *sites, struct needs *needs, struct call_site *site);
/*
 * Notes a command that sets the environment or the directory of programs. Such a command can steer
 * any program, so together with any call site it rules out the sandbox.
 */
void call_sites_note_setup(struct call_sites *sites, struct needs *needs, struct place place,
                           const char *why);
/* Returns null if no site has this number, or if the site's script has errors. */
const struct call_site *call_sites_find(const struct call_sites *sites, uint64_t number);

/* Whether the argument at this index holds variables. */
bool call_site_varies(const struct call_site *site, size_t argument);
/* Whether some values of its variables would expand the argument to `text`. */
bool call_site_allows(const struct call_site *site, size_t argument, str text);
/* How many of the first arguments are code, or name a file of code, for a program of this name. */
size_t call_site_code_count(const struct call_site *site, str program);
/* Why input or variables could choose what a program of this name runs, or null. */
const char *call_site_hazard(const struct call_site *site, str program);

#endif
