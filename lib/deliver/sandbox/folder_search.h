/* Lists every path in a tree that could be a mailbox. This is too slow for ordinary deliveries. */
#ifndef DELIVER_SANDBOX_FOLDER_SEARCH_H
#define DELIVER_SANDBOX_FOLDER_SEARCH_H

#include "base/memory.h"

enum { SEARCH_LEVELS = 32, SEARCH_MOST_PATHS = 100000 };

struct folder_search {
    struct arena *arena; /* for the text of the paths */
    str *paths;          /* of directories and symbolic links; the caller frees the array */
    size_t count;
};

/* Adds what lies up to `levels` below `top`. A directory that cannot be listed counts as empty. */
void folder_search_add(struct folder_search *search, const char *top, unsigned levels);

#endif
