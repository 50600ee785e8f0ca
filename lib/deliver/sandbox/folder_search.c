#include "deliver/sandbox/folder_search.h"

#include "system/io.h"
#include "system/paths.h"

#include <dirent.h>

/* Whether the link is unresolvable, or leads back up the tree so that a search would loop. */
static bool leads_back(const char *link, const char *directory)
{
    char target[PATH_MAX];
    return !path_resolve_links(target, link) || path_is_below(directory, target);
}

void folder_search_add(struct folder_search *search, const char *top, unsigned levels)
{
    DIR *directory = levels ? opendir(top) : NULL;
    if (!directory)
        return;
    for (const struct dirent *entry;
         search->count < SEARCH_MOST_PATHS && (entry = readdir(directory));) {
        char path[PATH_MAX];
        if (str_in(str_from(entry->d_name), ". .. cur new tmp") ||
            !PATH_OF(path, top, str_ends(str_from(top), "/") ? "" : "/", entry->d_name))
            continue;
        const mode_t type = entry_type(path, entry);
        if (!S_ISDIR(type) && !S_ISLNK(type))
            continue;
        search->paths = xgrow(search->paths, search->count, sizeof *search->paths);
        search->paths[search->count++] = arena_copy(search->arena, str_from(path));
        if (S_ISDIR(type) || !leads_back(path, top))
            folder_search_add(search, path, levels - 1);
    }
    (void)closedir(directory);
}
