#include "deliver/sandbox/program_files.h"

#include "system/account.h"
#include "system/io.h"
#include "system/paths.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { MOST_LINKS = 40 };

struct program_file {
    struct program_file *next;
    str path;
    const struct call_site *site; /* the first call site that depends on this file */
    bool exists;
    dev_t device;
    ino_t inode;
    str target; /* the absolute path that a symbolic link leads to; else empty */
};

static void set_obstacle(struct program_files *files, const struct call_site *site, const char *why)
{
    if (!files->obstacle.text)
        files->obstacle = (struct need){.place = site->place, .text = why};
}

/* Fills in the rest of `file` from its `path`. Returns 0 or an errno. */
static int examine(struct program_file *file, struct arena *arena)
{
    struct stat status;
    char target[PATH_MAX];
    if (RETRY(lstat(file->path.data, &status)) != 0)
        return errno;
    file->exists = true;
    file->device = status.st_dev;
    file->inode = status.st_ino;
    if (!S_ISLNK(status.st_mode))
        return 0;
    const ssize_t len = readlink(file->path.data, target, sizeof target);
    if (len <= 0)
        return len ? errno : ENOENT;
    const str directory =
        str_head(file->path, *target == '/' ? 0 : str_find_last(file->path, '/') + 1);
    file->target = arena_printf(arena, "%.*s%.*s", STR_ARG(directory), (int)len, target);
    return 0;
}

/*
 * Adds an absolute path, the directories above it and the targets of its links. Returns the path's
 * entry, or null if the file is missing.
 */
static const struct program_file *add(struct program_files *files, const struct call_site *site,
                                      str path, unsigned links)
{
    for (const struct program_file *file = files->first; file; file = file->next)
        if (str_equal(file->path, path))
            return file->exists ? file : NULL;
    if (path.len >= PATH_MAX || links > MOST_LINKS)
        return NULL;
    const size_t slash = str_find_last(path, '/');
    if (path.len > 1 && slash < path.len &&
        !add(files, site, str_head(path, slash ? slash : 1), links))
        return NULL;
    struct program_file *file = NEW(files->arena, struct program_file);
    *file = (struct program_file){files->first, arena_copy(files->arena, path), .site = site};
    files->first = file;
    if (error_is_temporary(examine(file, files->arena)))
        set_obstacle(files, site, "the way to this program cannot be examined");
    if (file->target.len)
        add(files, site, file->target, links + 1);
    return file->exists ? file : NULL;
}

static const struct program_file *
add_named(struct program_files *files, const struct call_site *site, const char *home, str path)
{
    const str resolved = resolve_path(files->arena, home, home, path);
    return add(files, site, path_absolute(files->arena, resolved.data), 0);
}

/*
 * Adds the site's program as it would be found in `directory`. A link can give an interpreter any
 * name, so every name in the chain of links is checked for hazards.
 */
static void add_program(struct program_files *files, const struct call_site *site, const char *home,
                        str directory)
{
    const struct program_file *file = add_named(
        files, site, home, arena_printf(files->arena, "%.*s/%s", STR_ARG(directory), site->name));
    for (unsigned links = 0; file && links < MOST_LINKS; links++) {
        const str name = str_after_last(file->path, '/');
        const char *hazard = call_site_hazard(site, name);
        if (hazard)
            set_obstacle(files, site, hazard);
        for (size_t i = 0, count = call_site_code_count(site, name); i < count; i++)
            add_named(files, site, home, site->arguments.items[i]);
        file = file->target.len ? add(files, site, file->target, 0) : NULL;
    }
}

struct program_files program_files_find(const struct call_sites *sites,
                                        const struct settings *settings, struct arena *arena)
{
    struct program_files files = {.arena = arena};
    for (const struct call_site *site = sites->newest; site; site = site->next) {
        if (site->place.script->has_errors)
            continue;
        for (str rest = str_from(settings->program_path); rest.len;) {
            const str directory = str_trim(str_cut(&rest, ':'));
            if (directory.len)
                add_program(&files, site, settings->home,
                            resolve_path(arena, settings->home, settings->home, directory));
        }
        /* Programs read their settings in the home directory, and start others by their PATH. */
        add_named(&files, site, settings->home, str_from(settings->home));
        for (str rest = STR(ACCOUNT_PATH); rest.len;)
            add(&files, site, str_cut(&rest, ':'), 0);
    }
    return files;
}

void program_files_note_writable(struct program_files *files, const char *path)
{
    struct stat status;
    if (!files->first)
        return;
    if (RETRY(stat(path, &status)) != 0) {
        if (error_is_temporary(errno))
            set_obstacle(files, files->first->site, "the way to this program cannot be examined");
        return;
    }
    for (const struct program_file *file = files->first; file; file = file->next)
        if (file->exists && file->device == status.st_dev && file->inode == status.st_ino)
            set_obstacle(files, file->site,
                         arena_printf(files->arena,
                                      "they may write to %s, and so change what this program does",
                                      path)
                             .data);
}
