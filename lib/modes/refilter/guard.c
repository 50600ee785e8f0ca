#include "modes/refilter/guard.h"

#include "modes/check.h"

#include <string.h>

void guard_init(struct filing_guard *guard, const struct settings *settings,
                struct refilter_report *report)
{
    *guard = (struct filing_guard){.settings = settings, .report = report};
    guard->contradictions = warn_of_contradictions(settings, &guard->arena);
}

/* Like folder_is_synchronised, but looks at every name, since the folder is listed already. */
static bool is_synchronised(const struct known_folder *folder)
{
    for (size_t i = 0; i < folder->index.count; i++)
        if (strstr(folder->index.entries[i].file, ",U="))
            return true;
    return folder_has_sync_state(folder->path);
}

/*
 * Whether the path is the settings' inbox, and the folders on disk contradict that setting. An
 * inbox that the rules chose for themselves is never wrong.
 */
static bool is_wrong_inbox(const struct filing_guard *guard, const char *path)
{
    const char *inbox = guard->settings->inbox;
    return guard->contradictions.of_inbox && !guard->contradictions.is_doubtful &&
           path_is_within(path, inbox) && path_is_within(inbox, path);
}

/* Where the contradiction is doubtful, only a folder that exists in the other layout is refused. */
static bool is_in_wrong_layout(const struct filing_guard *guard, const struct folder *folder)
{
    const char *root = guard->settings->maildir;
    char below[PATH_MAX], other[PATH_MAX];
    if (!folder->levels || !guard->contradictions.of_layout)
        return false;
    if (!guard->contradictions.is_doubtful || !path_below(below, folder->path, root))
        return true;
    char *top = below + (*below == '.');
    top[strcspn(top, "./")] = '\0';
    return PATH_OF(other, root, top == below ? "/." : "/", top) && is_directory(other);
}

bool guard_set_source(struct filing_guard *guard, const struct stored_mailbox *source)
{
    if (source->is_inbox && is_wrong_inbox(guard, source->path)) {
        report_failure(guard->report, "INBOX is not refiltered until the setting inbox is mended");
        return false;
    }
    if (source->folder && !guard->report->options.may_leave_tree && is_synchronised(source->folder))
        guard->tree = sync_tree_of(source->folder->path, guard->settings, &guard->arena);
    return true;
}

void guard_free(struct filing_guard *guard)
{
    arena_free(&guard->arena);
}

bool guard_keeps_in_tree(struct filing_guard *guard, struct known_folder *folder)
{
    if (guard->tree.root && folder->membership == MEMBERSHIP_UNKNOWN)
        folder->membership = sync_tree_membership(&guard->tree, folder->path);
    return !guard->tree.root || folder->membership == IN_TREE;
}

static void advise(struct filing_guard *guard, enum tree_membership membership)
{
    const char *config = guard->tree.config_file;
    if (membership == NOT_IN_PATTERNS) {
        report_note(guard->report, "no channel of that account in %s covers the folder", config);
    } else if (membership == NOT_ON_SERVER) {
        report_note(guard->report, "make the folder on the server, or put \"Create Both\" in %s",
                    config);
    } else {
        report_note(guard->report, "to file inside that tree, use these settings: %s",
                    sync_tree_options(&guard->tree, &guard->arena).data);
        if (!config)
            report_note(guard->report, "they are inferred from the folders on disk; check them "
                                       "against the synchroniser's configuration");
    }
    report_note(guard->report, "to take the mail out of it all the same, add --leave-tree");
}

void guard_refuse_to_leave(struct filing_guard *guard, const struct known_folder *folder)
{
    if (guard->has_explained_tree) {
        guard->report->failed++;
        return;
    }
    guard->has_explained_tree = true;
    report_failure(guard->report,
                   "mail is not filed in %s: the synchroniser of the tree in %s would not find it "
                   "there, and would delete what has moved from the server",
                   folder->path, guard->tree.root);
    advise(guard, folder->membership);
}

bool guard_allows_target(struct filing_guard *guard, const struct target *target,
                         struct known_folder *folder)
{
    /* Even a copy may not go into a folder that breaks the tree's layout: mbsync would stop. */
    if (!guard_keeps_in_tree(guard, folder) && folder->membership == BREAKS_TREE_LAYOUT) {
        guard_refuse_to_leave(guard, folder);
        return false;
    }
    if (target->is_inbox ? !is_wrong_inbox(guard, target->folder.path)
                         : !is_in_wrong_layout(guard, &target->folder))
        return true;
    if (guard->has_explained_settings)
        guard->report->failed++;
    else
        report_failure(guard->report, "mail is not filed in %s until the setting %s is mended",
                       target->folder.path, target->is_inbox ? "inbox" : "layout");
    guard->has_explained_settings = true;
    return false;
}
