#include "deliver/targets.h"

#include <limits.h>
#include <string.h>

static struct target *path_target(const struct router *router, const struct action *action,
                                  str path)
{
    struct target *target = NEW(router->arena, struct target);
    *target = (struct target){
        .is_mbox = !str_ends(path, "/"), .action = action, .flags = action->destination.flags};
    while (path.len > 1 && str_ends(path, "/"))
        path.len--;
    target->folder.path = arena_copy(router->arena, path).data;
    target->folder.exists = true;
    return target;
}

struct target *inbox_target(const struct router *router, const struct action *action)
{
    struct target *target = path_target(router, action, str_from(router->inbox));
    target->is_inbox = true;
    return target;
}

static struct target *fallback_target(const struct router *router, const struct action *action,
                                      str name, const char *reason)
{
    struct target *target = inbox_target(router, action);
    target->fallback_reason =
        arena_printf(router->arena, "cannot use \"%.*s\": %s", STR_ARG(str_head(name, 200)), reason)
            .data;
    return target;
}

const char *router_find_folder(const struct router *router, str name, struct folder *folder)
{
    return router->names && name.len <= NAME_MAX
               ? folder_find_once(folder, router->settings, name, router->names)
               : folder_find(folder, router->settings, name, router->arena);
}

static struct target *folder_target(const struct router *router, const struct action *action,
                                    str name)
{
    struct folder folder;
    const char *fault = router_find_folder(router, name, &folder);
    if (!fault && !folder.exists && !router->settings->create_folders &&
        !action->destination.creates)
        fault = "it does not exist, and create_folders is off";
    if (fault)
        return fallback_target(router, action, name, fault);
    if (!*folder.levels)
        return inbox_target(router, action);
    struct target *target = NEW(router->arena, struct target);
    *target =
        (struct target){.folder = folder, .action = action, .flags = action->destination.flags};
    return target;
}

struct target *target_for(const struct router *router, const struct action *action)
{
    const struct destination *destination = &action->destination;
    if (destination->fault)
        return fallback_target(router, action, destination->name, destination->fault);
    if (destination->kind == TO_FOLDER)
        return folder_target(router, action, destination->name);
    if (destination->kind == TO_KEEP)
        return router->keep_folder ? folder_target(router, action, str_from(router->keep_folder))
                                   : inbox_target(router, action);
    struct target *target = path_target(router, action, destination->name);
    folder_look_up(&target->folder);
    return target;
}

bool same_place(const struct target *first, const struct target *second)
{
    struct folder one = first->folder, other = second->folder;
    if (strcmp(one.path, other.path) == 0)
        return true;
    if (one.exists && other.exists && !one.inode)
        folder_look_up(&one);
    if (one.exists && other.exists && !other.inode)
        folder_look_up(&other);
    return one.exists && other.exists && one.device == other.device && one.inode == other.inode;
}

struct target *plan_targets(const struct router *router, const struct plan *plan)
{
    struct target *targets = NULL;
    for (const struct action *action = plan->actions; action; action = action->next) {
        if (action->kind != ACTION_STORE)
            continue;
        struct target *target = target_for(router, action), **link = &targets;
        while (*link && !same_place(*link, target))
            link = &(*link)->next;
        if (*link && action_supersedes(action, (*link)->action))
            (*link)->action = action;
        if (!*link)
            *link = target;
        else if (target->fallback_reason)
            (*link)->fallback_reason = target->fallback_reason;
        else
            (*link)->flags = target->flags;
    }
    return targets;
}

str target_name(const struct target *target)
{
    if (target->is_inbox)
        return STR("INBOX");
    return target->action->destination.name.len ? target->action->destination.name
                                                : str_from(target->folder.path);
}
