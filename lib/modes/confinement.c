#include "modes/confinement.h"

#include "deliver/sandbox/folder_search.h"
#include "deliver/sandbox/launcher.h"
#include "deliver/sandbox/libc_grants.h"
#include "deliver/sandbox/sandbox.h"
#include "system/account.h"
#include "system/log.h"
#include "system/paths.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

static bool is_active(const struct confinement *self)
{
    return self->grants.ruleset;
}

static bool uses_converters(const struct settings *settings)
{
    return settings->attachment_text && settings->convert;
}

void confinement_begin(struct confinement *self, const struct settings *settings, bool changes_mail)
{
    *self = (struct confinement){0};
    self->grants = (struct grants){.settings = settings,
                                   .arena = &self->arena,
                                   .checks_keywords = changes_mail,
                                   .is_read_only = !changes_mail,
                                   .is_thorough = true};
    if (sandbox_is_wanted(settings) &&
        (self->grants.error = ruleset_open(&self->ruleset, uses_converters(settings))) == 0)
        self->grants.ruleset = &self->ruleset;
}

void confinement_add_rehearsed_rules(struct confinement *self, struct rules *rules)
{
    if (!is_active(self))
        return;
    if (first_obstacle(&rules->library.needs))
        grant_path(&self->grants, "/", ACCESS_WRITE);
    grant_state(&self->grants, &rules->library.needs);
}

void confinement_add_rules(struct confinement *self, struct rules *rules)
{
    const struct settings *settings = self->grants.settings;
    struct needs *needs = &rules->library.needs;
    struct folder_search search = {.arena = &self->arena};
    if (!is_active(self))
        return;
    needs->uses |= USES_STATE;    /* the journal */
    need_folder(needs, STR_NONE); /* what is discarded goes to the Trash */
    folder_search_add(&search, settings->maildir,
                      settings->layout == LAYOUT_FS ? SEARCH_LEVELS : 1);
    for (const struct need *need = needs->first; need; need = need->next)
        if (need->kind == NEED_TREE)
            folder_search_add(&search, need->text, SEARCH_LEVELS);
    if (search.count == SEARCH_MOST_PATHS || first_obstacle(needs))
        grant_path(&self->grants, "/", ACCESS_WRITE);
    self->grants.deep_paths = (struct str_list){search.paths, search.count};
    grant_mail(&self->grants, rules);
    self->grants.deep_paths = (struct str_list){0};
    free(search.paths);
}

/*
 * Handles messages that are symbolic links. A read-only run may read what they point to. A run that
 * changes mail stays unconfined: moving such a message needs the right to make links, and that
 * right would let the process reach any file.
 */
static void add_linked_messages(struct confinement *self, const char *folder, const char *subdir)
{
    char path[PATH_MAX];
    DIR *directory = PATH_OF(path, folder, subdir) ? opendir(path) : NULL;
    if (!directory)
        return;
    for (const struct dirent *entry; (entry = readdir(directory));) {
        if (entry->d_type == DT_REG || !PATH_OF(path, folder, subdir, entry->d_name) ||
            !S_ISLNK(entry_type(path, entry)))
            continue;
        if (self->grants.is_read_only)
            grant_path(&self->grants, path, ACCESS_READ);
        else
            self->grants.obstacle.text = "a message is a symbolic link";
    }
    (void)closedir(directory);
}

void confinement_add_mailbox(struct confinement *self, const struct stored_mailbox *mailbox)
{
    if (!mailbox->folder) {
        confinement_add_file(self, mailbox->path);
    } else if (is_active(self)) {
        const char *path = mailbox->folder->path;
        grant_mailbox(&self->grants, arena_printf(&self->arena, "%s/", path).data);
        grant_path(
            &self->grants,
            arena_printf(&self->arena, "%s/dovecot-keywords", mailbox->folder->keyword_folder).data,
            ACCESS_READ);
        add_linked_messages(self, path, "/cur/");
        add_linked_messages(self, path, "/new/");
    }
}

void confinement_add_file(struct confinement *self, const char *path)
{
    if (is_active(self))
        grant_path(&self->grants, path, ACCESS_READ);
}

/* Any directory may be listed, since the layout of a store is judged by its neighbours. */
void confinement_enter(struct confinement *self)
{
    struct grants *grants = &self->grants;
    if (is_active(self)) {
        log_keep_open();
        (void)account_name(); /* may read the user database, so do it before the sandbox closes */
        grant_path(grants, "/", ACCESS_LIST);
        grant_libc(grants);
        if (!grants->error && !grants->obstacle.text && uses_converters(grants->settings))
            grants->error = launcher_start(grants->settings, false, NULL);
        if (!grants->error && !grants->obstacle.text)
            grants->error = ruleset_enforce(&self->ruleset);
        close_quietly(self->ruleset.fd);
    }
    if (grants->error)
        log_remark("cannot confine this run: %s", strerror(grants->error));
    grants_close(grants, !grants->error && !grants->obstacle.text);
    arena_free(&self->arena);
}
