#include "deliver/virtual_user.h"

#include "base/account.h"
#include "base/home_template.h"
#include "base/io.h"
#include "mail/address.h"

#include <errno.h>
#include <string.h>

bool is_virtual_user(const struct settings *site, const char *name)
{
    return *site->home_template &&
           (strchr(name, '@') || !home_template_has_domain(str_from(site->home_template)));
}

/* Whether the name stays one visible level of a path, whatever the template puts beside it. */
static bool is_plain_level(str name)
{
    return name.len && !str_starts(name, ".") && !str_has(name, "/") && !str_any(name, is_control);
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
    const str address = in_lower_case(name, arena), pattern = str_from(site->home_template);
    const size_t at = str_find_last(address, '@');
    const str local = str_head(address, at), domain = str_skip(address, at + 1),
              user = str_head(local, address_user_length(local, site->recipient_delimiter));
    if (!is_plain_level(user) || (at < address.len && !is_plain_level(domain)))
        return "this address cannot be part of a home's path";

    const char *base = str_starts(pattern, "/") ? "" : account_home();
    if (!base)
        return "cannot find the home directory";
    /* The address must not spell the "~" or "$HOME" that resolve_path looks for. */
    const str path = home_template_expand(pattern, user, domain, arena),
              home = path_is_relative(pattern) ? arena_printf(arena, "%s/%s", base, path.data)
                                               : resolve_path(arena, base, base, path);
    const char *login = home_template_expand(STR("%u"), user, domain, arena).data;
    if (!account_impersonate(login, home.data))
        return strerror(errno);
    if (!flags->recipient)
        flags->recipient = login;
    if (!flags->original_recipient && user.len < local.len && domain.len)
        flags->original_recipient = name;
    return NULL;
}
