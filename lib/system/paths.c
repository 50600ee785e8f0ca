#include "system/paths.h"

#include "system/io.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { MOST_SYMLINKS = 40 };

/* The bytes to skip for a leading "~", "~/" or "$HOME/", or 0 if the path has none. */
static size_t home_length(str path)
{
    return str_is(path, "~") || str_starts(path, "~/") ? 2 : str_starts(path, "$HOME/") ? 6 : 0;
}

str resolve_path(struct arena *arena, const char *home, const char *base, str path)
{
    if (str_starts(path, "/"))
        return arena_copy(arena, path);
    struct buf resolved = {0};
    buf_add_text(&resolved, home_length(path) ? home : base);
    if (!str_ends(buf_str(&resolved), "/"))
        buf_add_char(&resolved, '/');
    buf_add(&resolved, str_skip(path, home_length(path)));
    return buf_finish(&resolved, arena);
}

bool path_is_relative(str path)
{
    return !str_starts(path, "/") && !home_length(path);
}

bool path_has_dotdot(str path)
{
    while (path.len)
        if (str_is(str_cut(&path, '/'), ".."))
            return true;
    return false;
}

/* Cuts off the next component that is neither empty nor ".". Returns an empty one at the end. */
static str cut_component(str *path)
{
    str name = {0};
    while (path->len && (!name.len || str_is(name, ".")))
        name = str_cut(path, '/');
    return str_is(name, ".") ? STR("") : name;
}

bool path_is_within(const char *path, const char *directory)
{
    str inner = str_from(path), outer = str_from(directory);
    for (str name; (name = cut_component(&outer)).len;)
        if (!str_equal(name, cut_component(&inner)))
            return false;
    return (*path == '/') == (*directory == '/') && !path_has_dotdot(inner);
}

const char *path_escape_fault(str path, size_t trusted)
{
    if (trusted > path.len)
        return NULL;
    const str constant = str_head(path, trusted);
    size_t at = constant.len - str_after_last(constant, '/').len;
    if (!at && is_one_of(str_at(path, 0), "~$"))
        return "text from the message would choose its start";
    for (str rest = str_skip(path, at); rest.len;) {
        const str name = str_cut(&rest, '/');
        if (!name.len || str_in(name, ". ..") || (name.data[0] == '.' && at >= trusted))
            return "text from the message would lead it elsewhere";
        at += name.len + 1;
    }
    return NULL;
}

static bool has_dot_component(str path, size_t from)
{
    for (size_t at = from; at < path.len; at++)
        if (path.data[at] == '.' && (!at || path.data[at - 1] == '/') && at + 1 < path.len &&
            path.data[at + 1] != '/')
            return true;
    return false;
}

/*
 * Returns the length of the prefix in which dot components are refused. That is the whole path,
 * except for the last component of a Maildir, existing or new, which may start with a dot.
 */
static size_t dot_checked_length(str path, const char *base, struct arena *arena)
{
    if (!str_ends(path, "/"))
        return path.len;
    const char *whole = str_starts(path, "/")
                            ? arena_copy(arena, path).data
                            : arena_printf(arena, "%s/%.*s", base, STR_ARG(path)).data;
    const bool is_maildir =
        !is_directory(whole) || is_directory(arena_printf(arena, "%scur", whole).data);
    path.len--;
    return path.len - (is_maildir ? str_after_last(path, '/').len : 0);
}

const char *folder_escape_fault(str path, size_t trusted, const char *base, const char *home)
{
    if (trusted > path.len)
        return NULL;
    struct arena arena = {0};
    const str constant = str_head(path, trusted),
              directory = str_head(constant, constant.len - str_after_last(constant, '/').len);
    const char *start = str_starts(directory, "/")
                            ? arena_copy(&arena, directory).data
                            : arena_printf(&arena, "%s/%.*s", base, STR_ARG(directory)).data;
    const bool is_untrusted_absolute = !trusted && str_starts(path, "/");
    const bool leads_out =
        path_has_dotdot(str_skip(path, directory.len)) ||
        (is_untrusted_absolute && !path_is_within(arena_copy(&arena, path).data, base));
    const bool may_be_dot_file =
        (path_is_within(home, start) || path_has_dotdot(directory)) &&
        has_dot_component(str_head(path, dot_checked_length(path, base, &arena)),
                          is_untrusted_absolute ? strlen(base) : trusted);
    arena_free(&arena);
    return leads_out         ? "text from the message would lead it elsewhere"
           : may_be_dot_file ? "text from the message would name a dot file"
                             : NULL;
}

static void drop_component(char *path)
{
    char *slash = strrchr(path, '/');
    *(slash ? slash : path) = '\0';
}

static bool add_component(char *path, str name)
{
    const size_t len = strlen(path);
    if (len + name.len + 2 > PATH_MAX)
        return false;
    path[len] = '/';
    memcpy(path + len + 1, name.data, name.len);
    path[len + 1 + name.len] = '\0';
    return true;
}

/*
 * `done` is the path resolved so far, and ends in a symbolic link to `target`. This takes the link
 * off `done`, and puts `target` in front of the unresolved `*rest`, which is stored in `left`.
 */
static bool splice_symlink(char *done, char *target, char *left, str *rest)
{
    if (*target == '/')
        *done = '\0';
    drop_component(done);
    const bool fits = add_component(target, *rest) && PATH_OF(left, target);
    *rest = str_from(left);
    return fits;
}

bool path_resolve_links(char *out, const char *path)
{
    char left[PATH_MAX], target[PATH_MAX];
    if (!PATH_OF(left, path) || (*path == '/' ? !PATH_OF(out, "") : !getcwd(out, PATH_MAX)))
        return false;
    bool is_missing = false;
    unsigned links = 0;
    for (str rest = str_from(left), name; (name = cut_component(&rest)).len;) {
        if (str_is(name, "..")) {
            if (is_missing) /* creating the path would also create the directory before ".." */
                return false;
            drop_component(out);
            continue;
        }
        if (!add_component(out, name))
            return false;
        const ssize_t len = readlink(out, target, sizeof target - 1);
        if (len < 0 && errno != EINVAL && errno != ENOENT && errno != ENOTDIR)
            return false;
        is_missing |= len < 0 && errno != EINVAL;
        target[len < 0 ? 0 : len] = '\0';
        if (len > 0 && (++links > MOST_SYMLINKS || !splice_symlink(out, target, left, &rest)))
            return false;
    }
    return *out || PATH_OF(out, "/");
}

const char *const maildir_parts[] = {"", "/cur", "/new", "/tmp", "/dovecot-keywords"};

bool path_escapes_directory(const char *path, const char *directory)
{
    char real_directory[PATH_MAX], part[PATH_MAX], real[PATH_MAX];
    bool stays = path_resolve_links(real_directory, directory);
    for (size_t i = 0; stays && i < COUNT_OF(maildir_parts); i++)
        stays = PATH_OF(part, path, maildir_parts[i]) && path_resolve_links(real, part) &&
                path_is_within(real, real_directory);
    return !stays;
}

str path_absolute(struct arena *arena, const char *path)
{
    char here[PATH_MAX];
    return *path != '/' && getcwd(here, sizeof here) ? arena_printf(arena, "%s/%s", here, path)
                                                     : arena_copy(arena, str_from(path));
}

int path_writing_error(const char *path, bool as_directory)
{
    struct stat status;
    if (RETRY(stat(path, &status)) != 0) {
        const int error = errno;
        char parent[PATH_MAX];
        if (str_after_last(str_from(path), '/').len > NAME_MAX)
            return ENAMETOOLONG;
        path_parent(parent, path);
        /* A file can be created through a dangling symbolic link, but a directory cannot. */
        if (error != ENOENT || strcmp(parent, path) == 0 ||
            (as_directory && lstat(path, &status) == 0))
            return error;
        return path_writing_error(parent, true);
    }
    if (as_directory != S_ISDIR(status.st_mode))
        return as_directory ? ENOTDIR : EISDIR;
    return RETRY(access(path, as_directory ? W_OK | X_OK : R_OK | W_OK)) == 0 ? 0 : errno;
}

static bool path_after_ancestor(char *out, const char *path, const char *directory)
{
    char ancestor[PATH_MAX];
    if (!PATH_OF(ancestor, path))
        return false;
    for (size_t len = strlen(path); len; len--) {
        if (path[len] != '/' && path[len] != '\0')
            continue;
        ancestor[len] = '\0';
        if (same_path(ancestor, directory))
            return PATH_OF(out, path + len + strspn(path + len, "/")) &&
                   !path_has_dotdot(str_from(out));
    }
    return false;
}

bool path_below(char *out, const char *path, const char *directory)
{
    char real[PATH_MAX];
    return path_after_ancestor(out, path, directory) ||
           (path_resolve_links(real, path) && path_after_ancestor(out, real, directory));
}

bool path_is_below(const char *path, const char *directory)
{
    char below[PATH_MAX];
    return path_below(below, path, directory);
}
