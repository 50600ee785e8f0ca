/* Keeps a refilter from filing mail where its reader or its synchroniser would not find it. */
#ifndef MODES_REFILTER_GUARD_H
#define MODES_REFILTER_GUARD_H

#include "deliver/targets.h"
#include "maildir/survey.h"
#include "maildir/sync_tree.h"
#include "modes/refilter/report.h"

struct filing_guard {
    const struct settings *settings;
    struct refilter_report *report;
    struct contradictions contradictions;
    struct sync_tree tree; /* the source's tree; its root is null if mail may move anywhere */
    bool has_explained_tree, has_explained_settings;
    struct arena arena;
};

/* Warns of settings that the store contradicts. */
void guard_init(struct filing_guard *guard, const struct settings *settings,
                struct refilter_report *report);
/*
 * Finds the source's synchronised tree; call it once the source is listed. If the source is the
 * inbox and the setting `inbox` is wrong, it reports that and returns false.
 */
bool guard_set_source(struct filing_guard *guard, const struct stored_mailbox *source);
void guard_free(struct filing_guard *guard);

/* Whether mail that moves to the folder stays with the source's synchroniser, if there is one. */
bool guard_keeps_in_tree(struct filing_guard *guard, struct known_folder *folder);
/* Counts a failure for a message that the folder would take out of the tree. Explains it once. */
void guard_refuse_to_leave(struct filing_guard *guard, const struct known_folder *folder);
/* Whether mail may be stored in the target. If not, the message is counted as failed. */
bool guard_allows_target(struct filing_guard *guard, const struct target *target,
                         struct known_folder *folder);

#endif
