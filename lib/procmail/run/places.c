#include "procmail/run/places.h"

#include "procmail/run/logfile.h"

#include <errno.h>
#include <string.h>

enum { LARGEST_LOCK_BYTES = 80 };

/* The inbox is the administrator's choice, and may lie elsewhere with its lock. */
static bool is_forbidden(const struct settings *settings, str path)
{
    return settings->script_paths == PATHS_HOME && path.len &&
           !(str_starts(path, settings->inbox) &&
             str_is(str_skip(path, strlen(settings->inbox)), ".lock")) &&
           settings_forbid(settings, path.data);
}

const char *rc_path(struct rc_run *run, struct rc_text name)
{
    const size_t trusted = rc_first_marked(name);
    const bool is_mh = str_ends(name.text, "/.") && !rc_is_marked(name, name.text.len - 1);
    const char *fault =
        trusted != SIZE_MAX && str_any(name.text, is_control)
            ? "it holds a control character"
            : path_escape_fault(str_head(name.text, name.text.len - is_mh), trusted);
    if (fault) {
        rc_complain(run, arena_printf(run->arena, "Refused, since %s:", fault).data, name.text);
        return NULL;
    }
    const bool is_whole = !name.text.len || name.text.data[0] == '/';
    const str path = arena_printf(run->arena, "%s%s%.*s", is_whole ? "" : run->directory,
                                  is_whole || str_ends(str_from(run->directory), "/") ? "" : "/",
                                  STR_ARG(name.text));
    if (!is_forbidden(run->session->settings, path))
        return path.data;
    rc_fail(run, "cannot use %s: " FORBIDDEN_PATH, path.data);
    return NULL;
}

static str without_final_slashes(str path)
{
    while (path.len > 1 && (str_ends(path, "/") || str_ends(path, "/.")))
        path.len--;
    return path;
}

bool rc_can_enter(const struct rc_run *run, const char *path)
{
    const char *maildir = run->session->settings->maildir;
    return is_directory(path) ||
           (str_equal(without_final_slashes(str_from(path)), str_from(maildir)) &&
            (!run->session->delivery || maildir_create(maildir) == 0));
}

bool rc_has_parent(const struct rc_run *run, const char *path)
{
    char parent[PATH_MAX];
    if (!*path || strlen(path) >= PATH_MAX)
        return false;
    path_parent(parent, arena_copy(run->arena, without_final_slashes(str_from(path))).data);
    return rc_can_enter(run, parent);
}

bool rc_holds_lock(const struct rc_run *run, const char *path)
{
    struct stat wanted, held;
    for (const struct rc_lock *lock = run->session->locks; lock; lock = lock->next)
        if (lock->is_held && stat(path, &wanted) == 0 && stat(lock->file.path, &held) == 0 &&
            same_file(&wanted, &held))
            return true;
    return false;
}

/* A mailbox that is named as a lock by mistake must not be removed as a stale one. */
static bool can_be_lock(const char *path)
{
    struct stat status;
    return lstat(path, &status) != 0 ||
           (S_ISREG(status.st_mode) && status.st_size <= LARGEST_LOCK_BYTES);
}

struct rc_lock *rc_lock(struct rc_run *run, struct rc_text name)
{
    const char *path = run->session->delivery && name.text.len ? rc_path(run, name) : NULL;
    if (!path)
        return NULL;
    if (rc_holds_lock(run, path)) {
        rc_complain(run, "Deadlock attempted on", name.text);
        return NULL;
    }
    const long stale = rc_number(run, "LOCKTIMEOUT", RC_STALE_SECONDS);
    struct rc_lock *lock = NEW(run->arena, struct rc_lock);
    rc_remark(run, "Locking", name.text);
    const int error =
        can_be_lock(path)
            ? dotlock_take_named(&lock->file, path,
                                 stale > 0 && stale < INT32_MAX ? (int)stale : INT32_MAX)
            : EISDIR;
    if (error && error_is_temporary(error))
        rc_fail(run, "cannot lock %s: %s", path, strerror(error));
    else if (error == EACCES && !str_starts(str_from(path), run->session->settings->home))
        rc_remark(run, "Bypassed locking", name.text);
    else if (error)
        rc_complain(run, "Lock failure on", name.text);
    if (error)
        return NULL;
    lock->is_held = true;
    lock->next = run->session->locks;
    return run->session->locks = lock;
}

void rc_unlock(struct rc_run *run, struct rc_lock *lock)
{
    if (lock && lock->is_held) {
        rc_remark(run, "Unlocking", str_from(lock->file.path));
        dotlock_release(&lock->file);
        lock->is_held = false;
    }
}
