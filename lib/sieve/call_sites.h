/*
 * The commands of the checked scripts that start a program. A confined delivery can only choose
 * among these, and fill in their variables.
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

/* Numbers the site, which must last. If it leaves the command open, everything is needed. */
void call_sites_add(struct call_sites *sites, struct needs *needs, struct call_site *site);
/* For a command that sets the environment or directory of programs, and so can steer any of them.
 */
void call_sites_note_setup(struct call_sites *sites, struct needs *needs, struct place place,
                           const char *why);
/* Null if there is none of this number, or its script has errors. */
const struct call_site *call_sites_find(const struct call_sites *sites, uint64_t number);

bool call_site_varies(const struct call_site *site, size_t argument);
/* Whether some values of its variables would expand the argument to `text`. */
bool call_site_allows(const struct call_site *site, size_t argument, str text);
/* How many of the first arguments are code, or name a file of code, for a program of this name. */
size_t call_site_code_count(const struct call_site *site, str program);
/* Why input or variables could choose what a program of this name runs, or null. */
const char *call_site_hazard(const struct call_site *site, str program);

#endif
