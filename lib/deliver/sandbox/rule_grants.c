#include "deliver/sandbox/rule_grants.h"

#include "base/limits.h"
#include "maildir/folder.h"
#include "maildir/quota.h"
#include "maildir/store.h"
#include "system/io.h"

#include <string.h>

/* A script with errors never runs, so its needs are ignored. */
static bool can_arise(const struct need *need)
{
    return !need->place.script || !need->place.script->has_errors;
}

const struct need *first_obstacle(const struct needs *needs)
{
    const struct need *need = needs->first;
    while (need && !(need->kind == NEED_EVERYTHING && can_arise(need)))
        need = need->next;
    return need;
}

/* Whether this need and later ones name too many mailboxes in the directory to look each up. */
static bool is_crowded(struct grant *directory, const struct need *need)
{
    if (!directory->mailboxes)
        for (; need && directory->mailboxes <= LIMIT_NAMED_FOLDERS; need = need->next)
            directory->mailboxes +=
                need->kind == NEED_MAILBOX && str_starts(str_from(need->text), directory->path);
    return directory->mailboxes > LIMIT_NAMED_FOLDERS;
}

static void grant_need(struct grants *grants, const struct need *need)
{
    str below;
    struct grant *enclosing = enclosing_grant(grants, need->text, &below);
    if (need->kind == NEED_TREE)
        grant_tree(grants, need->text);
    else if (need->kind != NEED_MAILBOX)
        grant_place(grants, need->text);
    else if (!enclosing || grants->is_thorough || !is_crowded(enclosing, need))
        grant_mailbox(grants, need->text);
    else if (!enclosing->is_listed)
        grant_tree(grants, enclosing->path);
}

struct granting_finder {
    struct folder_finder finder;
    struct grants *grants;
};

/* Called for each path under which a folder may be stored. Grants it, and says if it exists. */
static bool grant_spelling(const struct folder_finder *finder, struct folder *folder)
{
    return folder->exists =
               grant_folder(((const struct granting_finder *)finder)->grants, folder->path);
}

static void grant_maildir(struct grants *grants, const struct needs *needs)
{
    const struct settings *settings = grants->settings;
    const struct granting_finder self = {{settings, grants->arena, grant_spelling}, grants};
    struct folder folder;
    if (!grant_place(grants, settings->maildir))
        return;
    grant_if_linked(grants, settings->maildir, "/maildirsize");
    grant_if_linked(grants, settings->maildir, "/subscriptions");
    for (size_t i = 0; i < needs->folder_count; i++)
        folder_find_by(&self.finder, &folder, needs->folders[i]);
    if (needs->uses & USES_ANY_FOLDER) {
        grants->has_listed = true;
        grant_links(grants, settings->maildir, ACCESS_WRITE,
                    settings->layout == LAYOUT_FS ? NULL : "/.");
    }
}

void grant_programs(struct grants *grants, const struct rules *rules)
{
    const struct call_sites *sites = &rules->library.call_sites;
    grants->program_files = program_files_find(sites, grants->settings, grants->arena);
    if (sites->newest) /* the input of a program that is given none */
        grant_path(grants, "/dev/null", ACCESS_READ);
}

void grant_state(struct grants *grants, const struct needs *needs)
{
    const struct settings *settings = grants->settings;
    const bool has_state = !grant_path(grants, settings->state_dir, ACCESS_WRITE);
    if (has_state && needs->uses & USES_STATE)
        grant_links(grants, settings->state_dir, ACCESS_WRITE, NULL);
    else if (has_state && settings->error_notice)
        grant_if_linked(grants, settings->state_dir, "/notice");
    if (needs->uses & USES_LIST_DIR && !grant_path(grants, settings->list_dir, ACCESS_READ))
        grant_links(grants, settings->list_dir, ACCESS_READ, NULL);
}

void grant_mail(struct grants *grants, const struct rules *rules)
{
    const struct settings *settings = grants->settings;
    const struct needs *needs = &rules->library.needs;
    if (needs->uses & USES_FOLDERS || quota_is_set(settings))
        grant_maildir(grants, needs);
    for (grants->need = needs->first; grants->need; grants->need = grants->need->next)
        if (grants->need->kind != NEED_EVERYTHING && can_arise(grants->need))
            grant_need(grants, grants->need);
    grant_mailbox(grants, settings->inbox);
    if (strcmp(rules->inbox, settings->inbox) != 0)
        grant_mailbox(grants, rules->inbox);
    grant_state(grants, needs);
}

void grant_spool(struct grants *grants, const char *folder)
{
    if (!folder)
        grant_place(grants, SYSTEM_TMP);
    else if (strcmp(folder, grants->settings->inbox) != 0)
        grant_mailbox(grants, arena_printf(grants->arena, "%s/", folder).data);
}
