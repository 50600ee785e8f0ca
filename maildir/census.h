/*
 * Which messages a folder held when it was first asked about. It takes 16 bytes for each, and the
 * name of each that a synchroniser has marked.
 */
#ifndef MAILDIR_CENSUS_H
#define MAILDIR_CENSUS_H

#include "base/io.h"
#include "base/names.h"

struct census {
    const char *folder;
    struct census_entry *entries; /* sorted */
    size_t count;
    struct name_list *endings; /* such as "cur:2,S"; few differ */
    struct arena arena;
};

/* Returns 0 or an errno. A missing folder is empty. */
int census_take(struct census *census, const char *folder);
/* Finds a file with this identity that was there, and is not known to have gone. */
bool census_find(const struct census *census, str identity, char path[PATH_MAX]);
void census_free(struct census *census);

#endif
