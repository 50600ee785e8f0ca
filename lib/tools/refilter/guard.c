#include "tools/refilter/guard.h"

#include "tools/check.h"

#include <string.h>

void guard_init(struct filing_guard *guard, const struct settings *settings,
                struct refilter_report *report)
{
    *guard = (struct filing_guard){.settings = settings, .report = report};
    guard->contradictions = warn_of_contradictions(settings, &guard->arena);
}

static bool is_synchronised(const struct known_folder *folder)
{
    for (size_t i = 0; i < folder->index.count; i++)
        if (strstr(folder->index.entries[i].file, ",U="))
            return true;
    return folder_has_sync_state(folder->path);
}

/* Rules may choose an inbox of their own, of which the settings say nothing. */
static bool is_wrong_inbox(const struct filing_guard *guard, const char *path)
{
    const char *inbox = guard->settings->inbox;
    return guard->contradictions.of_inbox && path_is_within(path, inbox) &&
           path_is_within(inbox, path);
}

bool guard_set_source(struct filing_guard *guard, const struct mailbox *source)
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
        folder->membership = sync_tree_includes(&guard->tree, folder->path) ? IN_SOURCE_TREE
                             : folder_is_below(folder->path, guard->tree.root)
                                 ? ASTRAY_IN_SOURCE_TREE
                                 : OUT_OF_SOURCE_TREE;
    return !guard->tree.root || folder->membership == IN_SOURCE_TREE;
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
    report_note(guard->report, "to file inside that tree, use these settings: %s",
                sync_tree_options(&guard->tree, &guard->arena).data);
    report_note(guard->report, "to take the mail out of it all the same, add --leave-tree");
}

bool guard_allows_target(struct filing_guard *guard, const struct target *target,
                         struct known_folder *folder)
{
    /* Even a copy may not go into a folder that breaks the tree's layout: mbsync would stop. */
    if (!guard_keeps_in_tree(guard, folder) && folder->membership == ASTRAY_IN_SOURCE_TREE) {
        guard_refuse_to_leave(guard, folder);
        return false;
    }
    if (target->is_inbox ? !is_wrong_inbox(guard, target->folder.path)
                         : !target->folder.levels || !guard->contradictions.of_layout)
        return true;
    if (guard->has_explained_settings)
        guard->report->failed++;
    else
        report_failure(guard->report, "mail is not filed in %s until the setting %s is mended",
                       target->folder.path, target->is_inbox ? "inbox" : "layout");
    guard->has_explained_settings = true;
    return false;
}
