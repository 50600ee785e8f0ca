#include "deliver/sandbox/refusals.h"

#include "deliver/sandbox/folder_search.h"
#include "system/io.h"
#include "system/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FILE_NAME "/refused-paths"
#define FIRST_LINE "sieve-deliver refused paths, format 1\n"

/* A full file starts anew. Paths that are still in use are then refused and noted once more. */
enum { LARGEST_FILE_BYTES = 64 << 10 };

static struct str_list refusals_read(const struct settings *settings, struct arena *arena)
{
    char path[PATH_MAX];
    struct buf file = {0};
    if (!PATH_OF(path, settings->state_dir, FILE_NAME) ||
        read_file(path, LARGEST_FILE_BYTES, &file) || !str_starts(buf_str(&file), FIRST_LINE)) {
        buf_free(&file);
        return (struct str_list){0};
    }
    str rest = str_skip(buf_finish(&file, arena), strlen(FIRST_LINE));
    size_t count = 0;
    for (size_t i = 0; i < rest.len; i++)
        count += !rest.data[i];
    str *paths = arena_alloc(arena, count * sizeof *paths);
    for (size_t i = 0; i < count; i++)
        paths[i] = str_cut(&rest, '\0');
    return (struct str_list){paths, count};
}

bool refusals_load(struct grants *grants)
{
    char path[PATH_MAX];
    struct stat status;
    if (!PATH_OF(path, grants->settings->state_dir, FILE_NAME))
        return false;
    if (RETRY(lstat(path, &status)) != 0)
        return errno == ENOENT && RETRY(access(grants->settings->state_dir, W_OK | X_OK)) == 0;
    grants->deep_paths = refusals_read(grants->settings, grants->arena);
    return S_ISREG(status.st_mode) && RETRY(access(path, R_OK | W_OK)) == 0;
}

/*
 * Whether the path, with its links resolved, lies in a directory that is granted for writing. A
 * mount point below that directory does not count, since Landlock may fail there. Nor does a grant
 * for a single file, since another file may have taken its place.
 */
static bool is_granted(const struct grants *grants, const char *path)
{
    char real[PATH_MAX], granted[PATH_MAX];
    struct stat inner, outer;
    if (!path_resolve_links(real, path))
        return true; /* the path could not be used unconfined either */
    for (const struct grant *grant = grants->granted; grant; grant = grant->next)
        if (grant->access == ACCESS_WRITE && path_resolve_links(granted, grant->path) &&
            path_is_within(real, granted) && is_directory(granted) &&
            (stat(real, &inner) != 0 || stat(granted, &outer) != 0 || inner.st_dev == outer.st_dev))
            return true;
    return false;
}

static bool leads_outside(const struct grants *grants, const char *path)
{
    char part[PATH_MAX];
    for (size_t i = 0; i < COUNT_OF(maildir_parts); i++)
        if (PATH_OF(part, path, maildir_parts[i]) && !is_granted(grants, part))
            return true;
    path_parent(part, path); /* where the lock of an mbox is made */
    return !is_directory(path) && !is_granted(grants, part);
}

/* One write appends the path with its NUL, so parallel deliveries need no lock. */
static int append(const struct grants *grants, str path)
{
    char name[PATH_MAX];
    struct stat status;
    if (!PATH_OF(name, grants->settings->state_dir, FILE_NAME))
        return ENAMETOOLONG;
    const int fd = open_file(name, O_WRONLY | O_CREAT | O_APPEND);
    if (fd < 0)
        return errno;
    int error = fstat(fd, &status) == 0 ? 0 : errno;
    if (!error && (!refusals_read(grants->settings, grants->arena).count ||
                   status.st_size > LARGEST_FILE_BYTES - PATH_MAX))
        error = RETRY(ftruncate(fd, 0)) == 0 ? write_all(fd, STR(FIRST_LINE)) : errno;
    if (!error)
        error = write_all(fd, (str){path.data, path.len + 1});
    const int close_error = close_checked(fd);
    return error ? error : close_error;
}

static bool is_named_in_grant(const struct grants *grants, const char *path)
{
    const struct grant *grant = grants->granted;
    while (grant && !(grant->access == ACCESS_WRITE && path_is_within(path, grant->path)))
        grant = grant->next;
    return grant;
}

/* The directories on the way are noted too, so that their other folders are not refused in turn. */
static int append_with_parents(const struct grants *grants, const char *path)
{
    char parent[PATH_MAX];
    const int error = append(grants, str_from(path));
    path_parent(parent, path);
    return !error && is_named_in_grant(grants, parent) && !is_granted(grants, parent)
               ? append_with_parents(grants, parent)
               : error;
}

bool refusal_note(const struct grants *grants, const char *path, int error)
{
    if (!grants || (error != EACCES && error != EXDEV) || !leads_outside(grants, path))
        return false;
    /* A path that was noted earlier and is still refused would be deferred for ever. */
    for (size_t i = 0; i < grants->deep_paths.count; i++)
        if (strcmp(grants->deep_paths.items[i].data, path) == 0)
            return false;
    const int noting_error = append_with_parents(grants, path);
    return !noting_error || error_is_temporary(noting_error);
}

void refusals_note_all_links(const struct grants *grants)
{
    struct folder_search search = {.arena = grants->arena};
    for (const struct name_list *top = grants->listed; top; top = top->next)
        folder_search_add(&search, top->name.data, SEARCH_LEVELS);
    size_t bytes = 0; /* kept low, since a full file would forget the refused path itself */
    for (size_t i = 0; i < search.count && bytes < LARGEST_FILE_BYTES / 4; i++)
        if (refusal_note(grants, search.paths[i].data, EACCES))
            bytes += search.paths[i].len;
    free(search.paths);
}
