/* Turns what the rules make of one stored message into changes. It changes nothing itself. */
#ifndef MODES_REFILTER_DECIDE_H
#define MODES_REFILTER_DECIDE_H

#include "mail/digest.h"
#include "modes/refilter/guard.h"
#include "modes/stored/filter.h"

struct planner {
    struct filter *filter;
    struct folder_table *folders;
    struct filing_guard *guard;
    struct refilter_report *report;
    const char *inbox; /* where mail for the inbox goes */
};

struct decision {
    struct change *changes; /* to be made in this order; one that removes the file comes last */
    bool is_complete;       /* the outcome is known, and all of it is planned */
};

/*
 * Plans the changes for one message, in that message's arena. Call mail_reader_load first. `digest`
 * may be null, except for a message in an mbox. Whatever is unknown or cannot be planned is
 * reported.
 */
struct decision decide(struct planner *planner, struct stored_mail *mail,
                       const struct digest *digest);

#endif
