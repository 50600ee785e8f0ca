/*
 * Makes planned changes, for --refilter and for --undo alike. No other code changes stored mail.
 *
 * Mail readers keep working during a run, so nothing in a plan is taken on trust. The file is found
 * again under its present name, and must have the inode and modification time that were planned.
 * The steps then come in an order that loses no message, wherever the process is killed:
 *
 *   - A move is one rename, which never replaces a file. Where a rename will not do, the file is
 *     copied, the copy and its directory are synced, and only then is the original unlinked.
 *   - A merge checks that the existing copy has the same bytes and would outlive the original,
 *     syncs the copy, gives it the flags, and only then unlinks the original.
 *   - An import is stored as a delivery is (maildir/store.h). The mbox is never written.
 *
 * What must stay true: a file is unlinked only when another, independent directory entry durably
 * holds the same bytes. CHANGE_DELETE is the one exception. The caller must make a message's
 * changes in their order, and stop at the first that fails. Renames and unlinks are not synced one
 * by one: applier_finish syncs every changed folder.
 */
#ifndef MODES_REFILTER_APPLY_H
#define MODES_REFILTER_APPLY_H

#include "maildir/quota.h"
#include "maildir/store.h"
#include "modes/refilter/change.h"
#include "modes/stored/reader.h"

/* Results of applier_apply other than 0 and an errno. They mean that nothing was changed. */
enum {
    MESSAGE_IS_GONE = -1,
    PLAN_IS_STALE = -2, /* a file is no longer as it was when the change was planned */
};

struct applier {
    const struct settings *settings;
    struct folder_table *folders;
    struct mail_reader *reader; /* the mbox that imports come from; set by the caller */
    const char *run_name;       /* names the run in the log, as in "refilter 7" */
    struct quota quota;
    struct draft import;      /* the last imported message, kept for its further folders */
    uint64_t import_position; /* that message's offset in the mbox */
    bool has_import;
};

void applier_init(struct applier *applier, const struct settings *settings,
                  struct folder_table *folders, const char *run_name);
/*
 * Makes one change and logs it. Returns 0, an errno, MESSAGE_IS_GONE or PLAN_IS_STALE. If a mail
 * reader has changed the file's flags since the planning, those changes are kept; but with
 * `needs_same_flags` they make the plan stale.
 */
int applier_apply(struct applier *applier, const struct change *change, bool needs_same_flags);
/* Explains a result of applier_apply that is not 0. */
const char *applier_result_text(int result);
/* Makes all the changes durable. False after an error, which is reported. */
bool applier_finish(struct applier *applier);

#endif
