#include "tools/refilter/fate.h"

#include "base/log.h"
#include "deliver/notices.h"
#include "procmail/run/session.h"

static struct target *trash_target(const struct router *router, const struct action *discard,
                                   str flags)
{
    str names = settings_special_use(router->settings, STR("\\Trash"));
    struct action *action = NEW(router->arena, struct action);
    *action = (struct action){.place = discard->place,
                              .destination = {.kind = TO_FOLDER, .flags = flags, .creates = true}};
    for (struct folder folder; names.len;) {
        const str name = str_trim(str_cut(&names, '|'));
        const bool exists =
            !folder_find(&folder, router->settings, name, router->arena) && folder.exists;
        if (exists || !action->destination.name.data)
            action->destination.name = name;
        if (exists)
            break;
    }
    if (!action->destination.name.data)
        action->destination.name = STR("Trash");
    return target_for(router, action);
}

/* Only a plain discard goes to Trash; mail that was to be sent or rejected stays. */
static const struct action *sole_discard(const struct plan *plan)
{
    const struct action *discard = NULL;
    for (const struct action *action = plan->actions; action; action = action->next) {
        if (action->kind == ACTION_DISCARD)
            discard = action;
        else if (action->kind != ACTION_VACATION && action->kind != ACTION_NOTIFY)
            return NULL;
    }
    return discard;
}

str flags_joined(struct arena *arena, str first, str second)
{
    return !first.len ? second
           : !second.len || str_equal(first, second)
               ? first
               : arena_printf(arena, "%.*s %.*s", STR_ARG(first), STR_ARG(second));
}

static bool is_own_place(const struct refiltering *job, const struct target *target)
{
    const bool is_keep = target->action->destination.kind == TO_KEEP;
    return (is_keep && (!job->source.is_mbox || job->source.is_inbox)) ||
           same_place(target, &job->source);
}

static struct fate sort_targets(struct refiltering *job, struct target *targets, const char *label,
                                str stored_flags)
{
    struct fate fate = {.stays = !targets, .flags = stored_flags};
    struct target **link = &fate.targets;
    for (struct target *target = targets, *next; target; target = next) {
        const bool is_own = is_own_place(job, target);
        next = target->next;
        if (target->detour)
            log_problem(false, "%s: %s", label, target->detour);
        else if (target->is_mbox && !is_own)
            log_problem(false, "%s stays: refiltering does not write to the mbox %s", label,
                        target->folder.path);
        else if (is_own && job->sets_flags)
            fate.flags = target->flags;
        if (target->detour || target->is_mbox || is_own) {
            fate.stays = true;
            continue;
        }
        if (!job->sets_flags)
            target->flags = flags_joined(&job->arena, stored_flags, target->flags);
        target->next = NULL;
        *link = target;
        link = &target->next;
    }
    return fate;
}

struct fate refilter_decide(struct refiltering *job, struct stored_message *stored,
                            const char *label, str stored_flags)
{
    job->host.host.stored_flags = stored_flags;
    const struct plan plan =
        rehearse_rules(job->request, &job->rules, &stored->envelope, &stored->message);
    const struct router router = {job->request->settings, &job->arena, job->inbox,
                                  job->request->keep_folder};
    if (stored->error) {
        refilter_fail(job, "read", label, stored->error);
    } else if (plan.error) {
        job->counts.failed++;
        log_problem(false, "%s: %s", label, error_headline(&plan, &job->arena).data);
    }
    if (stored->error || plan.error)
        return sort_targets(job, NULL, label, stored_flags);
    const struct action *discard = sole_discard(&plan);
    return sort_targets(
        job, discard ? trash_target(&router, discard, stored_flags) : plan_targets(&router, &plan),
        label, stored_flags);
}
