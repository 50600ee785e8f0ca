#include "deliver/grants.h"

#include "base/io.h"
#include "base/paths.h"
#include "maildir/folder.h"
#include "maildir/quota.h"
#include "maildir/store.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>

enum { MOST_OPEN_GRANTS = 16 };

/* What the user cannot reach unconfined needs no grant. */
static int note_error(struct grants *grants, int error)
{
    if (error_is_temporary(error) && !grants->error)
        grants->error = error;
    return error;
}

static void blame(const struct grants *grants, struct need *finding, str text)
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
    const bool is_spare = ++grants->count > MOST_OPEN_GRANTS;
    grant->may_close = (is_spare || access == ACCESS_WRITE) && ruleset_works_on(fd);
    if (access == ACCESS_WRITE && !grant->may_close && grants->settings->sandbox == SANDBOX_AUTO)
        blame(grants, &grants->obstacle,
              arena_printf(grants->arena, "Landlock is not known to work where %s lies", path));
    if (grants->is_read_only && access == ACCESS_WRITE)
        access = ACCESS_READ;
    if (access == ACCESS_WRITE)
        program_files_note_writable(&grants->program_files, path);
    if (!grants->obstacle.text)
        grants->obstacle = grants->program_files.obstacle;
    const int error = grants->ruleset ? ruleset_allow(grants->ruleset, fd, access) : 0;
    if (is_spare && (grant->may_close || grants->obstacle.text)) {
        close_quietly(fd);
        grant->fd = -1;
    }
    return note_error(grants, error);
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

/* What is still to be made needs the nearest directory that exists. */
static void grant_for_making(struct grants *grants, const char *wanted)
{
    char path[PATH_MAX], parent[PATH_MAX];
    if (!path_follow(path, wanted) && !PATH_OF(path, wanted))
        return;
    for (int error = ENOENT; error == ENOENT; PATH_OF(path, parent)) {
        path_parent(parent, path);
        error = strcmp(parent, path) == 0 ? 0 : grant_path(grants, parent, ACCESS_WRITE);
    }
    if (path_is_within(grants->settings->home, path))
        blame(grants, &grants->widest, str_from(wanted));
}

/* The innermost granted directory that the path names a place in, or null. */
static struct grant *grant_around(const struct grants *grants, const char *path, str *below)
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
    return found && !path_climbs(*below) && !str_starts(*below, "/") ? found : NULL;
}

/* Returns 0 or ENOENT if the place needs no grant of its own. `parts` is looked up inside it. */
static int look_up(const struct grants *grants, const char *path, const char *parts)
{
    char relative[PATH_MAX];
    str below;
    const struct grant *around = grant_around(grants, path, &below);
    if (around && !below.len && !*parts)
        return 0;
    if (!around || !PATH_OF(relative, below.len ? below.data : ".", parts))
        return EXDEV;
    const int error = look_up_directly(around->fd, relative);
    return error == ENOTDIR ? ENOENT : error;
}

/* Returns whether it had to be granted and exists, or is a directory that is covered already. */
static bool grant_place(struct grants *grants, const char *path)
{
    int error = look_up(grants, path, "");
    if (!error || error == ENOENT)
        return !error;
    error = grant_path(grants, path, ACCESS_WRITE);
    if (error == ENOENT)
        grant_for_making(grants, path);
    else if (path_is_within(grants->settings->home, path))
        blame(grants, &grants->widest, str_from(path));
    return !error;
}

/* Grants what a link on the way leads to: the place itself, or the directory to make it in. */
static void grant_if_linked(struct grants *grants, const char *directory, const char *name)
{
    char path[PATH_MAX], parent[PATH_MAX];
    str below;
    for (PATH_OF(path, directory, name); *path; PATH_OF(path, parent)) {
        const int error = look_up(grants, path, "");
        if (!error || error == ENOENT || grant_path(grants, path, ACCESS_WRITE) != ENOENT)
            return;
        path_parent(parent, path);
        if (!grant_around(grants, parent, &below))
            return;
    }
}

/* Returns whether the folder exists. Its keywords are looked at only once a store has been refused.
 */
static bool grant_folder(struct grants *grants, const char *path)
{
    static const char *const parts[] = {"", "/cur", "/new", "/tmp", "/dovecot-keywords"};
    if (look_up(grants, path, "") == ENOENT)
        return false;
    if (!grants->deep_paths.count && !look_up(grants, path, "/cur/../new/../tmp"))
        return true;
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        grant_if_linked(grants, path, parts[i]);
    return is_directory(path);
}

/* Whether the path may be that of a mailbox in the directory. `names` is their prefix, or null. */
static bool is_mailbox_in(const char *path, const char *directory, const char *names)
{
    const str name = str_skip(str_from(path), strlen(directory));
    return path_is_within(path, directory) && !path_is_within(directory, path) &&
           (!names || (str_starts(name, names) && !str_has(str_skip(name, 1), "/")));
}

/* An mbox is locked by a file beside it, and readers replace it by another. */
static void grant_mbox(struct grants *grants, const char *path)
{
    char parent[PATH_MAX];
    path_parent(parent, path);
    if (path_is_within(grants->settings->home, parent))
        blame(grants, &grants->widest, str_from(path));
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

static bool is_link(const char *path, const struct dirent *entry)
{
    struct stat status;
    return entry->d_type == DT_LNK || (lstat(path, &status) == 0 && S_ISLNK(status.st_mode));
}

/* Grants what the links at the top of a granted directory lead to, and the noted paths in it. */
static void grant_links(struct grants *grants, const char *top, enum access access,
                        const char *names)
{
    for (size_t i = 0; access == ACCESS_WRITE && i < grants->deep_paths.count; i++)
        if (is_mailbox_in(grants->deep_paths.items[i].data, top, names))
            grant_in_tree(grants, grants->deep_paths.items[i].data, access, !names);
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
            is_link(path, entry))
            grant_in_tree(grants, path, access, !names);
    note_error(grants, errno);
    (void)closedir(directory);
}

static void grant_tree(struct grants *grants, const char *path)
{
    str below;
    struct grant *same = grant_place(grants, path) ? grant_around(grants, path, &below) : NULL;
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
        if (grant_around(grants, path, &below) || grant_place(grants, path))
            grant_folder(grants, path);
    } else if (str_ends(name, "/.") || is_directory(path)) {
        grant_place(grants, path);
    } else {
        grant_mbox(grants, path);
    }
}

static bool counts(const struct need *need)
{
    return !need->place.script || !need->place.script->has_errors;
}

const struct need *first_obstacle(const struct needs *needs)
{
    const struct need *need = needs->first;
    while (need && !(need->kind == NEED_EVERYTHING && counts(need)))
        need = need->next;
    return need;
}

/* Whether this need and later ones name too many mailboxes in the directory to look each up. */
static bool is_crowded(struct grant *directory, const struct need *need)
{
    if (!directory->mailboxes)
        for (; need && directory->mailboxes <= LIMIT_NAMED_FOLDERS; need = need->next)
            directory->mailboxes +=
                need->kind == NEED_MAILBOX && str_starts(str_from(need->text), directory->path);
    return directory->mailboxes > LIMIT_NAMED_FOLDERS;
}

static void grant_need(struct grants *grants, const struct need *need)
{
    str below;
    struct grant *around = grant_around(grants, need->text, &below);
    if (need->kind == NEED_TREE)
        grant_tree(grants, need->text);
    else if (need->kind != NEED_MAILBOX)
        grant_place(grants, need->text);
    else if (!around || grants->is_thorough || !is_crowded(around, need))
        grant_mailbox(grants, need->text);
    else if (!around->is_listed)
        grant_tree(grants, around->path);
}

struct granting_finder {
    struct folder_finder finder;
    struct grants *grants;
};

static bool grant_spelling(const struct folder_finder *finder, struct folder *folder)
{
    return folder->exists =
               grant_folder(((const struct granting_finder *)finder)->grants, folder->path);
}

static void grant_maildir(struct grants *grants, const struct needs *needs)
{
    const struct settings *settings = grants->settings;
    const struct granting_finder self = {{settings, grants->arena, grant_spelling}, grants};
    struct folder folder;
    if (!grant_place(grants, settings->maildir))
        return;
    grant_if_linked(grants, settings->maildir, "/maildirsize");
    grant_if_linked(grants, settings->maildir, "/subscriptions");
    for (size_t i = 0; i < needs->folder_count; i++)
        folder_find_by(&self.finder, &folder, needs->folders[i]);
    if (needs->uses & USES_ANY_FOLDER) {
        grants->has_listed = true;
        grant_links(grants, settings->maildir, ACCESS_WRITE,
                    settings->layout == LAYOUT_FS ? NULL : "/.");
    }
}

void grant_programs(struct grants *grants, const struct rules *rules)
{
    const struct call_sites *sites = &rules->library.call_sites;
    grants->program_files = program_files_find(sites, grants->settings, grants->arena);
    if (sites->newest) /* the input of a program that is given none */
        grant_path(grants, "/dev/null", ACCESS_READ);
}

void grant_state(struct grants *grants, const struct needs *needs)
{
    const struct settings *settings = grants->settings;
    if (!grant_path(grants, settings->state_dir, ACCESS_WRITE) && needs->uses & USES_STATE)
        grant_links(grants, settings->state_dir, ACCESS_WRITE, NULL);
    if (needs->uses & USES_LIST_DIR && !grant_path(grants, settings->list_dir, ACCESS_READ))
        grant_links(grants, settings->list_dir, ACCESS_READ, NULL);
}

void grant_mail(struct grants *grants, const struct rules *rules)
{
    const struct settings *settings = grants->settings;
    const struct needs *needs = &rules->library.needs;
    if (needs->uses & USES_FOLDERS || quota_is_set(settings->maildir))
        grant_maildir(grants, needs);
    for (grants->need = needs->first; grants->need; grants->need = grants->need->next)
        if (grants->need->kind != NEED_EVERYTHING && counts(grants->need))
            grant_need(grants, grants->need);
    grant_mailbox(grants, settings->inbox);
    if (strcmp(rules->inbox, settings->inbox) != 0)
        grant_mailbox(grants, rules->inbox);
    grant_state(grants, needs);
}

void grant_spool(struct grants *grants, const char *folder)
{
    if (!folder)
        grant_place(grants, SYSTEM_TMP);
    else if (strcmp(folder, grants->settings->inbox) != 0)
        grant_mailbox(grants, arena_printf(grants->arena, "%s/", folder).data);
}
