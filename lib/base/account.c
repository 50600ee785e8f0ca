#include "base/account.h"

#include "base/memory.h"

#include <grp.h>
#include <pwd.h>
#include <stdlib.h>
#include <unistd.h>

static const char *variable(const char *name)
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
    const char *name = variable("LOGNAME");
    if (!name)
        name = variable("USER");
    if (!name)
        name = own_entry()->pw_name;
    return name ? name : "unknown";
}

const char *account_home(void)
{
    const char *home = variable("HOME");
    return home ? home : own_entry()->pw_dir;
}

const char *account_shell(void)
{
    const char *shell = variable("SHELL");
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

const char *account_become(const char *user)
{
    const struct passwd *entry = getpwnam(user);
    if (!entry)
        return "no such user";
    if (entry->pw_uid == geteuid())
        return NULL;
    if (geteuid() != 0)
        return "only root may deliver for another user";
    const uid_t uid = entry->pw_uid;
    const gid_t gid = entry->pw_gid;
    if (setenv("HOME", entry->pw_dir, 1) != 0 || setenv("SHELL", entry->pw_shell, 1) != 0 ||
        setenv("USER", user, 1) != 0 || setenv("LOGNAME", user, 1) != 0 ||
        initgroups(user, gid) != 0 || setresgid(gid, gid, gid) != 0 ||
        setresuid(uid, uid, uid) != 0)
        return "cannot change to this user";
    return NULL;
}
