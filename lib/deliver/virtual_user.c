#include "deliver/virtual_user.h"

#include "mail/address.h"
#include "system/account.h"
#include "system/home_template.h"
#include "system/io.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

bool is_virtual_user(const struct settings *site, const char *name)
{
    return *site->home_template &&
           (strchr(name, '@') || !home_template_has_domain(str_from(site->home_template)));
}

static bool is_odd_in_name(char c)
{
    return is_control(c) || is_one_of(c, "/<>\"");
}

/* Whether the name stays one visible level of a path, whatever the template puts beside it. */
static bool is_plain_level(str name)
{
    return name.len && !str_starts(name, ".") && !str_any(name, is_odd_in_name);
}

/*
 * Whether we are root and the path, or its nearest existing parent, belongs to another account.
 * That account could not use the files that root made there.
 */
static bool is_root_in_anothers_tree(const char *path)
{
    struct stat status;
    char parent[PATH_MAX];
    if (geteuid() != 0)
        return false;
    if (stat(path, &status) == 0)
        return status.st_uid != 0;
    path_parent(parent, path);
    return strcmp(parent, path) != 0 && is_root_in_anothers_tree(parent);
}

static str in_lower_case(const char *text, struct arena *arena)
{
    struct buf lowered = {0};
    for (; *text; text++)
        buf_add_char(&lowered, to_lower(*text));
    return buf_finish(&lowered, arena);
}

const char *virtual_user_enter(const struct settings *site, const char *name,
                               struct envelope_flags *flags, struct arena *arena)
{
    str address = in_lower_case(name, arena);
    const str pattern = str_from(site->home_template);
    const size_t at = str_find_last(address, '@');
    address.len -= at < address.len && str_ends(address, "."); /* drops the domain's trailing dot */
    const str local = str_head(address, at), at_domain = str_skip(address, at),
              user = str_head(local, address_user_length(local, site->recipient_delimiter));
    if (!is_plain_level(user) || (at_domain.len && !is_plain_level(str_skip(at_domain, 1))) ||
        address.len > NAME_MAX)
        return "this address cannot be part of a home's path";

    const char *base = str_starts(pattern, "/") ? "" : account_home();
    if (!base)
        return "cannot find the home directory";
    const char *login = arena_printf(arena, "%.*s%.*s", STR_ARG(user), STR_ARG(at_domain)).data;
    const str home =
        resolve_path(arena, base, base, home_template_expand(pattern, login, base, arena));
    if (home.len >= PATH_MAX)
        return strerror(ENAMETOOLONG);
    if (is_root_in_anothers_tree(home.data))
        return "this home belongs to another account than root; run as that account";
    if (!account_impersonate(login, home.data))
        return strerror(errno);
    if (!flags->recipient)
        flags->recipient = login;
    if (!flags->original_recipient && user.len < local.len)
        flags->original_recipient =
            at_domain.len ? name : arena_printf(arena, "%s@%s", name, host_name()).data;
    return NULL;
}
