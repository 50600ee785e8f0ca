#include "procmail/run/places.h"

#include "procmail/run/logfile.h"
#include "system/io.h"
#include "system/paths.h"

#include <string.h>

/* The inbox is the administrator's choice, so its lock file may lie outside the home too. */
static bool is_forbidden(const struct settings *settings, str path)
{
    return settings->script_paths == PATHS_HOME && path.len &&
           !(str_starts(path, settings->inbox) &&
             str_is(str_skip(path, strlen(settings->inbox)), ".lock")) &&
           settings_forbid(settings, path.data);
}

static const char *fault_of(const struct rc_run *run, struct rc_text name)
{
    const size_t trusted = rc_first_tainted(name);
    if (trusted == SIZE_MAX)
        return NULL;
    return str_any(name.text, is_control)
               ? "it holds a control character"
               : folder_escape_fault(name.text, trusted, run->directory.text.data,
                                     run->session->settings->home);
}

struct rc_text rc_path(struct rc_run *run, struct rc_text name)
{
    struct rc_builder builder = {0};
    if (name.text.len && !str_starts(name.text, "/")) {
        rc_add(&builder, run->directory);
        rc_add(&builder, rc_plain(str_ends(run->directory.text, "/") ? STR("") : STR("/")));
    }
    rc_add(&builder, name);
    const struct rc_text path = rc_finish(&builder, rc_scratch(run));
    if (path.unknown)
        return path;
    const char *fault = fault_of(run, name);
    if (fault)
        rc_refuse(run, fault, name.text);
    else if (is_forbidden(run->session->settings, path.text))
        rc_fail(run, "cannot use %s: " FORBIDDEN_PATH, path.text.data);
    else
        return path;
    return rc_plain(STR_NONE);
}

str rc_without_kind_suffix(str path)
{
    while (path.len > 1 && (str_ends(path, "/") || str_ends(path, "/.")))
        path.len--;
    return path;
}

bool rc_is_own_maildir(const struct rc_run *run, str path)
{
    return str_equal(rc_without_kind_suffix(path), str_from(run->session->settings->maildir));
}

bool rc_can_enter(const struct rc_run *run, str path)
{
    return is_directory(path.data) || rc_is_own_maildir(run, path);
}

bool rc_has_parent(const struct rc_run *run, str path)
{
    char parent[PATH_MAX];
    if (!path.len || path.len >= PATH_MAX)
        return false;
    path_parent(parent, arena_copy(rc_scratch(run), rc_without_kind_suffix(path)).data);
    return rc_can_enter(run, str_from(parent));
}
