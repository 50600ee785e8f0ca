/* Makes planned changes, for --refilter and for --undo alike. No other code changes stored mail. */
#ifndef MODES_REFILTER_APPLY_H
#define MODES_REFILTER_APPLY_H

#include "maildir/quota.h"
#include "maildir/store.h"
#include "modes/refilter/change.h"
#include "modes/stored/reader.h"

/* Results beside 0 and an errno. With these, nothing has been changed. */
enum {
    MESSAGE_IS_GONE = -1,
    PLAN_IS_STALE = -2, /* a file is no longer as it was when the change was planned */
};

struct applier {
    const struct settings *settings;
    struct folder_table *folders;
    struct mail_reader *reader; /* of the mbox that imports come from */
    const char *run_name;       /* in the log */
    struct quota quota;
    struct draft import; /* of the message that was imported last */
    uint64_t import_position;
    bool has_import;
};

void applier_init(struct applier *applier, const struct settings *settings,
                  struct folder_table *folders, const char *run_name);
/*
 * Makes one change and logs it. It follows a file that a mail reader has renamed, and keeps that
 * reader's flags; but with `minds_flags`, other flags than the planned ones make the plan stale.
 */
int applier_apply(struct applier *applier, const struct change *change, bool needs_same_flags);
const char *applier_result_text(int result);
/* Makes all the changes durable. False after an error, which is reported. */
bool applier_finish(struct applier *applier);

#endif
