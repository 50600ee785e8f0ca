#include "modes/stored/folders.h"

#include "maildir/flags.h"
#include "system/paths.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const subdir_names[FOLDER_SUBDIRS] = {"/new", "/cur"};

/* Returns the link in the hash chain that points to the folder, or the null link at its end. */
static struct known_folder **find_in_bucket(struct folder_table *table, const char *path)
{
    struct known_folder **link =
        &table->buckets[str_hash_nocase(str_from(path)) % FOLDER_NAME_BUCKETS];
    while (*link && strcmp((*link)->path, path) != 0)
        link = &(*link)->next_in_bucket;
    return link;
}

/*
 * A folder whose cur/ is a symbolic link uses the keywords of the folder that the link leads into,
 * unless it has a dovecot-keywords of its own.
 */
static const char *find_keyword_folder(const char *path, struct arena *arena)
{
    char subdir[PATH_MAX], real[PATH_MAX], owner[PATH_MAX];
    struct stat status;
    if (!PATH_OF(subdir, path, "/cur") || lstat(subdir, &status) != 0 || !S_ISLNK(status.st_mode) ||
        folder_has_keywords(path) || !realpath(subdir, real))
        return path;
    path_parent(owner, real);
    return folder_has_keywords(owner) ? arena_copy(arena, str_from(owner)).data : path;
}

static struct known_folder *add_folder(struct folder_table *table, const char *path)
{
    struct known_folder *folder = NEW(&table->arena, struct known_folder);
    path = arena_copy(&table->arena, str_from(path)).data;
    *folder = (struct known_folder){.next = table->first, .path = path};
    folder->keyword_folder = find_keyword_folder(path, &table->arena);
    for (size_t i = 0; i < FOLDER_SUBDIRS; i++) {
        char subdir[PATH_MAX];
        struct stat status;
        if (PATH_OF(subdir, path, subdir_names[i]) && RETRY(stat(subdir, &status)) == 0)
            folder->subdirs[i] = (struct directory_id){status.st_dev, status.st_ino};
        else if (errno != ENOENT) /* it might be an alias of any folder, so forbid changes */
            folder->writing_error = errno;
    }
    return table->first = folder;
}

struct known_folder *folder_table_get(struct folder_table *table, const char *path)
{
    char absolute[PATH_MAX], here[PATH_MAX], real[PATH_MAX];
    if (*path != '/' && getcwd(here, sizeof here) && PATH_OF(absolute, here, "/", path))
        path = absolute;
    struct known_folder **link = find_in_bucket(table, path), *folder = *link;
    if (folder)
        return folder;
    /* A folder that is still to be made has no inode, so it is known by where it will be. */
    const bool is_followed = path_resolve_links(real, path);
    for (folder = table->first; folder && is_followed; folder = folder->next)
        if (folder->future_path && strcmp(folder->future_path, real) == 0)
            return folder;
    folder = *link = add_folder(table, path);
    if (is_followed && !folder->subdirs[0].inode && !folder->subdirs[1].inode)
        folder->future_path = arena_copy(&table->arena, str_from(real)).data;
    return folder;
}

void folder_table_forget_listings(struct folder_table *table, const struct known_folder *spared)
{
    for (struct known_folder *folder = table->first; folder; folder = folder->next) {
        if (folder == spared)
            continue;
        folder_index_free(&folder->index);
        free(folder->imports);
        folder->imports = NULL;
        folder->is_synced = false;
    }
}

void folder_table_free(struct folder_table *table)
{
    folder_table_forget_listings(table, NULL);
    folder_names_free(&table->names);
    arena_free(&table->arena);
}

int known_folder_list(struct known_folder *folder)
{
    const int error = folder->index.folder ? 0 : folder_index_read(&folder->index, folder->path);
    if (error)
        folder_index_free(&folder->index);
    return error;
}

struct directory_id known_folder_subdir(const struct known_folder *folder, str file)
{
    return folder->subdirs[str_starts(file, "cur")];
}

bool known_folder_has_subdir(const struct known_folder *folder, struct directory_id subdir)
{
    for (size_t i = 0; i < FOLDER_SUBDIRS && subdir.inode; i++)
        if (folder->subdirs[i].inode == subdir.inode && folder->subdirs[i].device == subdir.device)
            return true;
    return false;
}

bool known_folders_overlap(const struct known_folder *first, const struct known_folder *second)
{
    return first == second || known_folder_has_subdir(first, second->subdirs[0]) ||
           known_folder_has_subdir(first, second->subdirs[1]);
}

int known_folder_check_change(struct folder_table *table, struct known_folder *folder, str flags)
{
    for (size_t i = 0; i < FOLDER_SUBDIRS && !folder->is_checked && !folder->writing_error; i++) {
        char subdir[PATH_MAX];
        folder->writing_error = PATH_OF(subdir, folder->path, subdir_names[i])
                                    ? path_writing_error(subdir, true)
                                    : ENAMETOOLONG;
    }
    folder->is_checked = true;
    if (folder->writing_error || flags_include(folder->planned_keywords, flags))
        return folder->writing_error;
    const struct arena before = table->arena;
    const str planned = flags_joined(folder->planned_keywords, flags, &table->arena);
    const int error = flags_storing_error(folder->keyword_folder, planned);
    if (error) {
        arena_release(&table->arena, before);
        return error;
    }
    folder->planned_keywords = planned;
    return 0;
}
