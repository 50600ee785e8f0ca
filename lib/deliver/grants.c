#include "deliver/grants.h"

#include "base/io.h"
#include "base/limits.h"
#include "maildir/quota.h"
#include "maildir/store.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* How far to look for symbolic links, each of which needs a grant of its own. */
enum depth { DEPTH_NONE, DEPTH_PARTS, DEPTH_DOTTED_FOLDERS, DEPTH_ALL };

/* The link count of a directory that holds cur, new, tmp and no other. */
enum { PLAIN_FOLDER_LINKS = 5 };

/* A directory that has been searched. */
struct tree {
    struct tree *next;
    const char *path;
    enum depth depth;
    enum access access;
};

struct entry {
    struct entry *next;
    const char *name;
    bool is_link;
};

static void grant(struct grants *grants, const char *path, enum access access, enum depth depth);

/* What the user cannot reach unconfined needs no grant. */
static int note_error(struct grants *grants, int error)
{
    if (error_is_temporary(error) && !grants->error)
        grants->error = error;
    return error;
}

static int allow(struct grants *grants, const char *path, enum access access)
{
    struct stat status;
    if (access == ACCESS_WRITE)
        program_files_note_writable(&grants->program_files, path);
    if (!grants->obstacle.text)
        grants->obstacle = grants->program_files.obstacle;
    return note_error(grants, grants->ruleset ? ruleset_allow(grants->ruleset, path, access)
                              : stat(path, &status) == 0 ? 0
                                                         : errno);
}

static void note_width(struct grants *grants, const char *granted, const char *wanted)
{
    if (!grants->widest.text && path_is_within(grants->settings->home, granted))
        grants->widest =
            (struct need){.place = grants->need ? grants->need->place : (struct place){0},
                          .text = arena_copy(grants->arena, str_from(wanted)).data};
}

/* What is still to be made needs the nearest directory that exists. */
static void allow_making(struct grants *grants, const char *wanted)
{
    char path[PATH_MAX], parent[PATH_MAX];
    if (!path_follow(path, wanted) && !PATH_OF(path, wanted))
        return;
    for (int error = ENOENT; error == ENOENT; PATH_OF(path, parent)) {
        path_parent(parent, path);
        error = strcmp(parent, path) == 0 ? 0 : allow(grants, parent, ACCESS_WRITE);
    }
    note_width(grants, path, wanted);
}

static bool is_part(const char *name)
{
    return strcmp(name, "cur") == 0 || strcmp(name, "new") == 0 || strcmp(name, "tmp") == 0;
}

static unsigned char type_of(const char *directory, const struct dirent *entry)
{
    char path[PATH_MAX];
    struct stat status;
    if (entry->d_type != DT_UNKNOWN || !PATH_OF(path, directory, "/", entry->d_name) ||
        lstat(path, &status) != 0)
        return entry->d_type;
    return S_ISLNK(status.st_mode) ? DT_LNK : S_ISDIR(status.st_mode) ? DT_DIR : DT_REG;
}

/* Its directories and links. `*parts` counts those that a Maildir has. */
static struct entry *list(struct grants *grants, const char *path, unsigned *parts)
{
    struct entry *entries = NULL;
    DIR *directory = opendir(path);
    if (!directory) {
        note_error(grants, errno);
        return NULL;
    }
    for (const struct dirent *each;
         grants->entries_seen <= LIMIT_SANDBOX_ENTRIES && (errno = 0, each = readdir(directory));) {
        const unsigned char type = type_of(path, each);
        grants->entries_seen++;
        if ((type != DT_DIR && type != DT_LNK) || str_in(str_from(each->d_name), ". .."))
            continue;
        struct entry *entry = NEW(grants->arena, struct entry);
        *entry = (struct entry){entries, arena_copy(grants->arena, str_from(each->d_name)).data,
                                type == DT_LNK};
        entries = entry;
        *parts += is_part(entry->name);
    }
    note_error(grants, errno);
    (void)closedir(directory);
    return entries;
}

static const char *joined(struct grants *grants, const char *directory, const char *name)
{
    struct buf path = {0};
    buf_add_text(&path, directory);
    buf_add_char(&path, '/');
    buf_add_text(&path, name);
    return buf_finish(&path, grants->arena).data;
}

/* This spares the listing of each folder of a Maildir++. */
static bool is_plain_folder(const char *path, const struct entry *entry)
{
    struct stat status;
    return entry->name[0] == '.' && stat(path, &status) == 0 &&
           status.st_nlink == PLAIN_FOLDER_LINKS;
}

static void grant_target(struct grants *grants, const char *link, enum access access,
                         enum depth depth)
{
    char target[PATH_MAX];
    if (!path_follow(target, link))
        note_error(grants, errno);
    else if (is_directory(target) || access == ACCESS_READ ||
             allow(grants, target, access) != ENOENT)
        grant(grants, arena_copy(grants->arena, str_from(target)).data, access, depth);
    else if (depth == DEPTH_ALL) /* an mbox may be made through the link; no folder can */
        allow_making(grants, target);
}

static void search(struct grants *grants, const char *path, enum access access, enum depth depth)
{
    unsigned parts = 0;
    for (const struct entry *entry = list(grants, path, &parts); entry; entry = entry->next) {
        const bool holds_mail = is_part(entry->name) && (parts == 3 || depth != DEPTH_ALL);
        const bool is_dotted = depth == DEPTH_DOTTED_FOLDERS && entry->name[0] == '.';
        const enum depth below = holds_mail           ? DEPTH_NONE
                                 : depth == DEPTH_ALL ? DEPTH_ALL
                                 : is_dotted          ? DEPTH_PARTS
                                                      : DEPTH_NONE;
        const char *child = entry->is_link || below ? joined(grants, path, entry->name) : NULL;
        if (entry->is_link)
            grant_target(grants, child, access, below);
        else if (below && !is_plain_folder(child, entry))
            search(grants, child, access, below);
    }
}

static bool is_granted(const struct grants *grants, const char *path, enum access access,
                       enum depth depth)
{
    for (const struct tree *tree = grants->trees; tree; tree = tree->next)
        if (tree->access >= access && tree->depth >= depth && path_is_within(path, tree->path) &&
            (tree->depth == DEPTH_ALL || path_is_within(tree->path, path)))
            return true;
    return false;
}

/* `path` must last. */
static void grant(struct grants *grants, const char *path, enum access access, enum depth depth)
{
    if (grants->obstacle.text || is_granted(grants, path, access, depth))
        return;
    const int error = allow(grants, path, access);
    if (error == ENOENT && access == ACCESS_WRITE)
        allow_making(grants, path);
    if (error)
        return;
    struct tree *tree = NEW(grants->arena, struct tree);
    *tree = (struct tree){grants->trees, path, depth, access};
    grants->trees = tree;
    if (access == ACCESS_WRITE)
        note_width(grants, path, path);
    if (depth)
        search(grants, path, access, depth);
    if (grants->entries_seen > LIMIT_SANDBOX_ENTRIES && !grants->obstacle.text)
        grants->obstacle = (struct need){
            .place = grants->need ? grants->need->place : (struct place){0},
            .text = arena_printf(grants->arena, "%s is too large to search for links", path).data};
}

/* An mbox is locked by a file beside it, and readers replace it by another. */
static void grant_mailbox(struct grants *grants, const char *path)
{
    char parent[PATH_MAX];
    const str name = str_from(path);
    if (str_is(name, "/dev/null") || is_granted(grants, path, ACCESS_WRITE, DEPTH_PARTS))
        return;
    if (str_ends(name, "/") || str_ends(name, "/.") || is_directory(path)) {
        grant(grants, path, ACCESS_WRITE, str_ends(name, "/") ? DEPTH_PARTS : DEPTH_NONE);
    } else if (name.len < PATH_MAX) {
        path_parent(parent, path);
        note_width(grants, parent, path);
        grant(grants, arena_copy(grants->arena, str_from(parent)).data, ACCESS_WRITE, DEPTH_NONE);
        grant(grants, path, ACCESS_WRITE, DEPTH_NONE);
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

static void grant_needs(struct grants *grants, const struct needs *needs)
{
    for (const struct need *need = needs->first; need; need = need->next) {
        grants->need = need;
        if (need->kind == NEED_MAILBOX && counts(need))
            grant_mailbox(grants, need->text);
        else if (need->kind != NEED_EVERYTHING && counts(need))
            grant(grants, need->text, ACCESS_WRITE,
                  need->kind == NEED_TREE ? DEPTH_ALL : DEPTH_NONE);
    }
    grants->need = NULL;
}

void grant_mail(struct grants *grants, const struct rules *rules)
{
    const struct settings *settings = grants->settings;
    const struct needs *needs = &rules->library.needs;
    grants->program_files = program_files_find(&rules->library.call_sites, settings, grants->arena);
    if (rules->library.call_sites.newest) /* the input of a program that is given none */
        allow(grants, "/dev/null", ACCESS_READ);
    grant_needs(grants, needs);
    if (needs->uses & USES_FOLDERS || quota_is_set(settings->maildir))
        grant(grants, settings->maildir, ACCESS_WRITE,
              settings->layout == LAYOUT_FS ? DEPTH_ALL : DEPTH_DOTTED_FOLDERS);
    grant_mailbox(grants, settings->inbox);
    grant_mailbox(grants, rules->inbox);
    if (is_directory(settings->state_dir))
        grant(grants, settings->state_dir, ACCESS_WRITE,
              needs->uses & USES_STATE ? DEPTH_PARTS : DEPTH_NONE);
    if (needs->uses & USES_LIST_DIR)
        grant(grants, settings->list_dir, ACCESS_READ, DEPTH_PARTS);
}

void grant_spool(struct grants *grants, const char *folder)
{
    grant(grants, folder ? folder : SYSTEM_TMP, ACCESS_WRITE, folder ? DEPTH_PARTS : DEPTH_NONE);
}

static void allow_each(struct grants *grants, const char *variable)
{
    for (str rest = str_from(getenv(variable)); rest.len;)
        allow(grants, arena_copy(grants->arena, str_cut(&rest, ':')).data, ACCESS_READ);
}

/* To load it now would cost more, so that is left for a zone whose file only libc can find. */
static void grant_time_zone(struct grants *grants)
{
    const char *zone = getenv("TZ");
    char path[PATH_MAX];
    if (!zone)
        allow(grants, "/etc/localtime", ACCESS_READ);
    else if (!is_alpha(*zone) || getenv("TZDIR") || !PATH_OF(path, "/usr/share/zoneinfo/", zone) ||
             allow(grants, path, ACCESS_READ) != 0)
        tzset();
}

void grant_libc(struct grants *grants)
{
    const str libc = str_from(libc_path());
    allow(grants, "/usr/lib", ACCESS_READ);
    if (libc.len && !str_starts(libc, "/lib/") && !str_starts(libc, "/usr/lib/")) {
        const str directory = str_head(libc, str_find_last(libc, '/'));
        allow(grants, arena_copy(grants->arena, directory).data, ACCESS_READ);
        allow(grants, arena_printf(grants->arena, "/usr%.*s", STR_ARG(directory)).data,
              ACCESS_READ);
    }
    allow_each(grants, "GCONV_PATH");
    allow_each(grants, "LOCPATH");
    grant_time_zone(grants);
#ifdef SANITIZED
    allow(grants, "/proc", ACCESS_READ);
#endif
}
