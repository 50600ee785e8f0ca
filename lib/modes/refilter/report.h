/* What --refilter prints: a line or an object for each message that matters, and the counts. */
#ifndef MODES_REFILTER_REPORT_H
#define MODES_REFILTER_REPORT_H

#include "modes/refilter/change.h"
#include "modes/refilter/refilter.h"
#include "modes/stored/progress.h"
#include "modes/stored/reader.h"

struct change_counts {
    size_t moved, copied, reflagged, expunged;
};

struct refilter_report {
    struct refilter_options options;
    bool as_json;
    const char *other_tree; /* in which the folders are, if the mail comes from outside it */
    bool has_named_tree;
    struct progress progress;
    struct change_counts changes;
    size_t seen, failed, unknown, gone, old;
    size_t left_in_trash, left_in_mbox; /* although the rules discard them */
};

void count_change(struct change_counts *counts, enum change_kind kind);
/* For a change that has been made or, in a preview, planned. */
void report_change(struct refilter_report *report, const struct change *change);
void report_unknown(struct refilter_report *report, struct stored_mail *mail, const char *cause);
/* Another program has moved or deleted the message during the run. */
void report_gone(struct refilter_report *report, str name);
/* These go to stderr. Only a failure is logged and counted, and makes the run fail. */
void report_note(struct refilter_report *report, const char *format, ...) PRINTF_LIKE(2);
void report_failure(struct refilter_report *report, const char *format, ...) PRINTF_LIKE(2);
void report_counts(struct refilter_report *report);

#endif
