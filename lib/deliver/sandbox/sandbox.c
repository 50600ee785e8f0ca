#include "deliver/sandbox/sandbox.h"

#include "deliver/sandbox/launcher.h"
#include "deliver/sandbox/libc_grants.h"
#include "deliver/sandbox/refusals.h"
#include "deliver/sandbox/rule_grants.h"
#include "system/account.h"
#include "system/log.h"

#include <errno.h>
#include <string.h>

bool sandbox_is_wanted(const struct settings *settings)
{
    return settings->sandbox != SANDBOX_NO && ruleset_is_possible();
}

static bool may_send(const struct settings *settings, unsigned uses)
{
    return uses & USES_SENDMAIL || (uses & USES_REJECTION && settings->reject == REJECT_BY_MAIL);
}

/*
 * Opens the log and looks up the account while that is still possible. Also creates the spool and
 * state directories, since a missing one would need a grant for its parent. Errors are ignored
 * here; they show when the directory is used.
 */
static void prepare_while_unconfined(const struct delivery *delivery)
{
    log_keep_open();
    (void)account_name();
    if (delivery->spool_folder && !is_directory(delivery->spool_folder))
        (void)maildir_create(delivery->spool_folder);
    if (!is_directory(delivery->settings->state_dir))
        (void)make_directories(delivery->settings->state_dir);
}

/* Returns 0 or an errno. If the rules cannot be confined, sets `*obstacle` and enforces nothing. */
static int confine(struct delivery *delivery, struct need *obstacle)
{
    const struct settings *settings = delivery->settings;
    const struct call_sites *sites = &delivery->rules.library.call_sites;
    const bool sends = may_send(settings, delivery->rules.library.needs.uses),
               needs_launcher =
                   sends || sites->newest || (settings->attachment_text && settings->convert);
    struct ruleset ruleset;
    struct grants *grants = NEW(&delivery->arena, struct grants);
    *grants = (struct grants){&ruleset, settings, .arena = &delivery->arena};
    int error = ruleset_open(&ruleset, needs_launcher);
    if (error)
        return error;
    prepare_while_unconfined(delivery);
    const bool can_note = refusals_load(grants);
    grants->checks_keywords = grants->deep_paths.count || !can_note;
    grant_programs(grants, &delivery->rules);
    grant_mail(grants, &delivery->rules);
    grant_spool(grants, delivery->spool_folder);
    grant_libc(grants);
    *obstacle = grants->obstacle;
    if (grants->has_listed && !can_note)
        obstacle->text = "the state directory cannot be written";
    error = grants->error;
    if (!error && !obstacle->text && needs_launcher)
        error = launcher_start(settings, sends,
                               &(struct script_programs){sites, delivery->spool.flags});
    if (!error && !obstacle->text)
        error = ruleset_enforce(&ruleset);
    close_quietly(ruleset.fd);
    grants->ruleset = NULL;
    delivery->grants = error || obstacle->text ? NULL : grants;
    grants_close(grants, delivery->grants);
    return error;
}

int sandbox_error(struct delivery *delivery, const char *path, int error)
{
    if (!refusal_note(delivery->grants, path, error))
        return error;
    if (!delivery->was_refused)
        delivery_problem(delivery, true, "the sandbox did not foresee where %s leads; a retry will",
                         path);
    delivery->was_refused = true;
    return EAGAIN;
}

bool sandbox_refuses(struct delivery *delivery, const char *path)
{
    return sandbox_error(delivery, path, EACCES) == EAGAIN;
}

bool sandbox_enter(struct delivery *delivery)
{
    const bool is_required = delivery->settings->sandbox == SANDBOX_YES;
    if (!sandbox_is_wanted(delivery->settings)) {
        if (is_required)
            delivery_problem(delivery, true, NO_LANDLOCK);
        return !is_required;
    }
    const struct need *known = first_obstacle(&delivery->rules.library.needs);
    struct need obstacle = known ? *known : (struct need){0};
    const int error = known ? 0 : confine(delivery, &obstacle);
    if (error)
        delivery_problem(delivery, is_required, "cannot confine the delivery: %s", strerror(error));
    else if (obstacle.text && is_required)
        delivery->host.host.note(
            &delivery->host.host, obstacle.place,
            arena_printf(&delivery->arena, "not confined, since %s", obstacle.text));
    return !error || !is_required;
}
