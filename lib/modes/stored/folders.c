#include "modes/stored/folders.h"

#include "maildir/flags.h"
#include "system/paths.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const part_names[FOLDER_PARTS] = {"/new", "/cur"};

/* Where the folder is in the table, or is to be put. */
static struct known_folder **place_of(struct folder_table *table, const char *path)
{
    struct known_folder **link =
        &table->buckets[str_hash_nocase(str_from(path)) % FOLDER_NAME_BUCKETS];
    while (*link && strcmp((*link)->path, path) != 0)
        link = &(*link)->next_in_bucket;
    return link;
}

/* A folder that only links to another's directories shares its keywords, unless it has its own. */
static const char *find_keyword_folder(const char *path, struct arena *arena)
{
    char part[PATH_MAX], real[PATH_MAX], owner[PATH_MAX];
    struct stat status;
    if (!PATH_OF(part, path, "/cur") || lstat(part, &status) != 0 || !S_ISLNK(status.st_mode) ||
        folder_has_keywords(path) || !realpath(part, real))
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
    for (size_t i = 0; i < FOLDER_PARTS; i++) {
        char part[PATH_MAX];
        struct stat status;
        if (PATH_OF(part, path, part_names[i]) && RETRY(stat(part, &status)) == 0)
            folder->parts[i] = (struct directory_id){status.st_dev, status.st_ino};
        else if (errno != ENOENT) /* it may be any other folder, so it must not be changed */
            folder->writing_error = errno;
    }
    return table->first = folder;
}

struct known_folder *folder_table_get(struct folder_table *table, const char *path)
{
    char absolute[PATH_MAX], here[PATH_MAX], real[PATH_MAX];
    if (*path != '/' && getcwd(here, sizeof here) && PATH_OF(absolute, here, "/", path))
        path = absolute;
    struct known_folder **place = place_of(table, path), *folder = *place;
    if (folder)
        return folder;
    /* A folder that is still to be made has no inode, so it is known by where it will be. */
    const bool is_followed = path_follow(real, path);
    for (folder = table->first; folder && is_followed; folder = folder->next)
        if (folder->future_path && strcmp(folder->future_path, real) == 0)
            return folder;
    folder = *place = add_folder(table, path);
    if (is_followed && !folder->parts[0].inode && !folder->parts[1].inode)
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

struct directory_id known_folder_part(const struct known_folder *folder, str file)
{
    return folder->parts[str_starts(file, "cur")];
}

bool known_folder_has_part(const struct known_folder *folder, struct directory_id part)
{
    for (size_t i = 0; i < FOLDER_PARTS && part.inode; i++)
        if (folder->parts[i].inode == part.inode && folder->parts[i].device == part.device)
            return true;
    return false;
}

bool known_folders_overlap(const struct known_folder *first, const struct known_folder *second)
{
    return first == second || known_folder_has_part(first, second->parts[0]) ||
           known_folder_has_part(first, second->parts[1]);
}

int known_folder_check_change(struct folder_table *table, struct known_folder *folder, str flags)
{
    for (size_t i = 0; i < FOLDER_PARTS && !folder->is_checked && !folder->writing_error; i++) {
        char part[PATH_MAX];
        folder->writing_error = PATH_OF(part, folder->path, part_names[i])
                                    ? path_writing_error(part, true)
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
