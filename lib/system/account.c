#include "system/account.h"

#include "system/bsd.h"
#include "system/io.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *getenv_nonempty(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static const struct passwd *own_entry(void)
{
    static struct arena arena;
    static struct passwd own;
    const struct passwd *entry = own.pw_name ? NULL : getpwuid(geteuid());
    if (entry) {
        own.pw_dir = (char *)arena_copy(&arena, str_from(entry->pw_dir)).data;
        own.pw_shell = (char *)arena_copy(&arena, str_from(entry->pw_shell)).data;
        own.pw_name = (char *)arena_copy(&arena, str_from(entry->pw_name)).data;
    }
    return &own;
}

const char *account_name(void)
{
    const char *name = getenv_nonempty("LOGNAME");
    if (!name)
        name = getenv_nonempty("USER");
    if (!name)
        name = own_entry()->pw_name;
    return name ? name : "unknown";
}

const char *account_home(void)
{
    const char *home = getenv_nonempty("HOME");
    return home ? home : own_entry()->pw_dir;
}

const char *account_shell(void)
{
    const char *shell = getenv_nonempty("SHELL");
    if (!shell)
        shell = own_entry()->pw_shell;
    return shell ? shell : "/bin/sh";
}

const char *host_name(void)
{
    static char name[256];
    if (!name[0] && gethostname(name, sizeof name - 1) != 0)
        name[0] = '\0';
    return name[0] ? name : "localhost";
}

/* A directory that does not exist yet counts as the user's own if the user could create it. */
static bool is_own_directory(const char *path, bool is_parent)
{
    struct stat status;
    char parent[PATH_MAX];
    if (stat(path, &status) == 0)
        return status.st_uid == geteuid() || (is_parent && access(path, W_OK) == 0);
    const bool is_missing = errno == ENOENT;
    path_parent(parent, path);
    return is_missing && strcmp(parent, path) != 0 && is_own_directory(parent, true);
}

static bool set_names(const char *name)
{
    return setenv("USER", name, 1) == 0 && setenv("LOGNAME", name, 1) == 0;
}

bool account_impersonate(const char *name, const char *home)
{
    return setenv("HOME", home, 1) == 0 && set_names(name);
}

static bool set_account_variables(const struct passwd *entry)
{
    return account_impersonate(entry->pw_name, entry->pw_dir) &&
           setenv("SHELL", entry->pw_shell, 1) == 0;
}

/* A mail server that changed the user itself may have left its own HOME or USER set. */
static bool correct_variables(const struct passwd *entry)
{
    if (!getenv_nonempty("HOME") || is_own_directory(getenv_nonempty("HOME"), false))
        return strcmp(account_name(), "root") != 0 || set_names(entry->pw_name);
    return set_account_variables(entry);
}

static bool keep_only_envelope_variables(void)
{
    static const char *const names[] = {"SENDER",         "RECIPIENT",      "ORIGINAL_RECIPIENT",
                                        "LOCAL",          "EXTENSION",      "DOMAIN",
                                        "CLIENT_ADDRESS", "CLIENT_HOSTNAME"};
    struct arena arena = {0};
    const char *values[COUNT_OF(names)];
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *value = getenv(names[i]);
        values[i] = value ? arena_copy(&arena, str_from(value)).data : NULL;
    }
    static char *none[] = {NULL};
    environ = none;
    bool is_done = setenv("PATH", ACCOUNT_PATH, 1) == 0;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        is_done &= !values[i] || setenv(names[i], values[i], 1) == 0;
    arena_free(&arena);
    return is_done;
}

static bool was_changed;

bool account_was_changed(void)
{
    return was_changed;
}

const char *account_invoker(void)
{
    return was_changed ? "root" : account_name();
}

const char *account_of_file(const char *path, struct arena *arena)
{
    struct stat status;
    const struct passwd *entry = lstat(path, &status) == 0 ? getpwuid(status.st_uid) : NULL;
    return entry ? arena_copy(arena, str_from(entry->pw_name)).data : NULL;
}

const char *account_become(const char *user)
{
    const struct passwd *entry = getpwnam(user);
    if (!entry)
        return strchr(user, '@') ? "no such user; virtual users need the setting home"
                                 : "no such user";
    const uid_t uid = entry->pw_uid;
    const gid_t gid = entry->pw_gid;
    if (uid == geteuid())
        return correct_variables(entry) ? NULL : strerror(errno);
    if (geteuid() != 0)
        return "only root may deliver for another user";
    if (!keep_only_envelope_variables() || !set_account_variables(entry) ||
        initgroups(user, gid) != 0 || setgid(gid) != 0 || setuid(uid) != 0)
        return "cannot change to this user";
    closefrom(STDERR_FILENO + 1);
    was_changed = true;
    return NULL;
}

const char *host_label(char label[HOST_LABEL_BYTES])
{
    const str name = str_head(str_from(host_name()), HOST_LABEL_BYTES - 1);
    for (size_t i = 0; i < name.len; i++)
        label[i] =
            (char)(is_alnum(name.data[i]) || is_one_of(name.data[i], ".-") ? name.data[i] : '_');
    label[name.len] = '\0';
    return label;
}
