#include "deliver/sandbox/grants.h"

#include "system/io.h"
#include "system/paths.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>

enum { MOST_OPEN_GRANTS = 16 };

/* Records only temporary errors. A path that cannot be reached unconfined needs no grant. */
static int note_error(struct grants *grants, int error)
{
    if (error_is_temporary(error) && !grants->error)
        grants->error = error;
    return error;
}

/* Sets a finding, unless it is set already, and cites the need that is being granted. */
static void record_finding(const struct grants *grants, struct need *finding, str text)
{
    if (!finding->text)
        *finding = (struct need){.place = grants->need ? grants->need->place : (struct place){0},
                                 .text = arena_copy(grants->arena, text).data};
}

int grant_path(struct grants *grants, const char *path, enum access access)
{
    const int fd = open_location(path);
    if (fd < 0)
        return note_error(grants, errno);
    struct grant *grant = NEW(grants->arena, struct grant);
    *grant = (struct grant){grants->granted, arena_copy(grants->arena, str_from(path)).data, access,
                            .fd = fd};
    grants->granted = grant;
    const bool is_over_limit = ++grants->count > MOST_OPEN_GRANTS;
    grant->may_close = (is_over_limit || access == ACCESS_WRITE) && ruleset_works_on(fd);
    if (access == ACCESS_WRITE && !grant->may_close && grants->settings->sandbox == SANDBOX_AUTO)
        record_finding(
            grants, &grants->obstacle,
            arena_printf(grants->arena, "Landlock is not known to work where %s lies", path));
    if (grants->is_read_only && access == ACCESS_WRITE)
        access = ACCESS_READ;
    if (access == ACCESS_WRITE)
        program_files_note_writable(&grants->program_files, path);
    if (!grants->obstacle.text)
        grants->obstacle = grants->program_files.obstacle;
    const int error = grants->ruleset ? ruleset_allow(grants->ruleset, fd, access) : 0;
    if (is_over_limit && (grant->may_close || grants->obstacle.text)) {
        close_quietly(fd);
        grant->fd = -1;
    }
    if (!grants->error)
        grants->error = error;
    return error;
}

void grants_close(struct grants *grants, bool are_in_force)
{
    for (struct grant *grant = grants->granted; grant; grant = grant->next) {
        if (grant->may_close || !are_in_force) {
            close_quietly(grant->fd);
            grant->fd = -1;
        }
    }
}

/* Grants the nearest existing directory above a missing path, so that the path can be made. */
static void grant_for_making(struct grants *grants, const char *wanted)
{
    char path[PATH_MAX], parent[PATH_MAX];
    if (!path_resolve_links(path, wanted) && !PATH_OF(path, wanted))
        return;
    for (int error = ENOENT; error == ENOENT; PATH_OF(path, parent)) {
        path_parent(parent, path);
        error = strcmp(parent, path) == 0 ? 0 : grant_path(grants, parent, ACCESS_WRITE);
    }
}

struct grant *enclosing_grant(const struct grants *grants, const char *path, str *below)
{
    struct grant *found = NULL;
    const str whole = str_from(path);
    *below = whole;
    for (struct grant *grant = grants->granted; grant; grant = grant->next) {
        str start = str_from(grant->path);
        start.len -= str_ends(start, "/");
        const str rest = str_skip(whole, start.len + 1);
        if (grant->access == ACCESS_WRITE && grant->fd >= 0 && rest.len < below->len &&
            str_equal(str_head(whole, start.len), start) &&
            (whole.len == start.len || path[start.len] == '/')) {
            found = grant;
            *below = rest;
        }
    }
    return found && !path_has_dotdot(*below) && !str_starts(*below, "/") ? found : NULL;
}

/*
 * Looks up `path` + `parts` inside the grant that encloses the path, through no link. Returns 0 (it
 * exists) or ENOENT (it is missing) if that grant covers it. After any other errno, the path may
 * need a grant of its own.
 */
static int look_up(const struct grants *grants, const char *path, const char *parts)
{
    char relative[PATH_MAX];
    str below;
    const struct grant *enclosing = enclosing_grant(grants, path, &below);
    if (enclosing && !below.len && !*parts)
        return 0;
    if (!enclosing || !PATH_OF(relative, below.len ? below.data : ".", parts))
        return EXDEV;
    const int error = look_up_directly(enclosing->fd, relative);
    return error == ENOTDIR ? ENOENT : error;
}

bool grant_place(struct grants *grants, const char *path)
{
    int error = look_up(grants, path, "");
    if (!error || error == ENOENT)
        return !error;
    error = grant_path(grants, path, ACCESS_WRITE);
    if (error == ENOENT)
        grant_for_making(grants, path);
    else if (path_is_within(grants->settings->home, path))
        record_finding(grants, &grants->whole_home_cause, str_from(path));
    return !error;
}

void grant_if_linked(struct grants *grants, const char *directory, const char *name)
{
    char path[PATH_MAX], parent[PATH_MAX];
    str below;
    for (PATH_OF(path, directory, name); *path; PATH_OF(path, parent)) {
        const int error = look_up(grants, path, "");
        if (!error || error == ENOENT || grant_path(grants, path, ACCESS_WRITE) != ENOENT)
            return;
        path_parent(parent, path);
        if (!enclosing_grant(grants, parent, &below))
            return;
    }
}

bool grant_folder(struct grants *grants, const char *path)
{
    if (look_up(grants, path, "") == ENOENT)
        return false;
    /* One look-up through all three subdirectories shows that none of them is a link. */
    if (!grants->checks_keywords && !look_up(grants, path, "/cur/../new/../tmp"))
        return true;
    for (size_t i = 0; i < COUNT_OF(maildir_parts); i++)
        grant_if_linked(grants, path, maildir_parts[i]);
    return is_directory(path);
}

/* Whether the path may be that of a mailbox in the directory. `names` is their prefix, or null. */
static bool is_mailbox_in(const char *path, const char *directory, const char *names)
{
    const str name = str_skip(str_from(path), strlen(directory));
    return path_is_within(path, directory) && !path_is_within(directory, path) &&
           (!names || (str_starts(name, names) && !str_has(str_skip(name, 1), "/")));
}

/* Grants an mbox and its directory: the dot lock is made there, and readers replace the file. */
static void grant_mbox(struct grants *grants, const char *path)
{
    char parent[PATH_MAX];
    path_parent(parent, path);
    if (path_is_within(grants->settings->home, parent))
        record_finding(grants, &grants->whole_home_cause, str_from(path));
    grant_place(grants, parent);
    grant_place(grants, path);
}

static void grant_in_tree(struct grants *grants, const char *path, enum access access,
                          bool may_be_mbox)
{
    if (access == ACCESS_READ)
        grant_path(grants, path, access);
    else if (may_be_mbox && !is_directory(path))
        grant_mbox(grants, path);
    else
        grant_folder(grants, path);
}

void grant_links(struct grants *grants, const char *top, enum access access, const char *names)
{
    for (size_t i = 0; access == ACCESS_WRITE && i < grants->deep_paths.count; i++)
        if (is_mailbox_in(grants->deep_paths.items[i].data, top, names))
            grant_in_tree(grants, grants->deep_paths.items[i].data, access, !names);
    name_list_add(&grants->listed, grants->arena, arena_copy(grants->arena, str_from(top)));
    DIR *directory = opendir(top);
    if (!directory) {
        note_error(grants, errno);
        return;
    }
    char path[PATH_MAX];
    const char *slash = str_ends(str_from(top), "/") ? "" : "/";
    for (const struct dirent *entry; (errno = 0, entry = readdir(directory));)
        if ((entry->d_type == DT_LNK || entry->d_type == DT_UNKNOWN) &&
            PATH_OF(path, top, slash, entry->d_name) && is_mailbox_in(path, top, names) &&
            S_ISLNK(entry_type(path, entry)))
            grant_in_tree(grants, path, access, !names);
    note_error(grants, errno);
    (void)closedir(directory);
}

void grant_tree(struct grants *grants, const char *path)
{
    str below;
    struct grant *same = grant_place(grants, path) ? enclosing_grant(grants, path, &below) : NULL;
    if (same && !below.len && same->is_listed)
        return;
    if (same && !below.len)
        same->is_listed = true;
    grants->has_listed = true;
    grant_links(grants, path, ACCESS_WRITE, NULL);
}

void grant_mailbox(struct grants *grants, const char *path)
{
    const str name = str_from(path);
    str below;
    if (str_is(name, "/dev/null") || name.len >= PATH_MAX)
        return;
    if (str_ends(name, "/")) {
        if (enclosing_grant(grants, path, &below) || grant_place(grants, path))
            grant_folder(grants, path);
    } else if (str_ends(name, "/.") || is_directory(path)) {
        grant_place(grants, path);
    } else {
        grant_mbox(grants, path);
    }
}
