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
    const char *other_tree; /* the Maildir's path if the source lies outside it, else null */
    bool has_named_tree;
    struct progress progress;
    struct change_counts changes;
    size_t seen, failed, unknown, gone, old;
    size_t left_in_trash, left_in_mbox; /* discarded messages that are not deleted */
};

void count_change(struct change_counts *counts, enum change_kind kind);
/* Prints and counts a change that has been made or, in a preview, planned. */
void report_change(struct refilter_report *report, const struct change *change);
void report_unknown(struct refilter_report *report, struct stored_mail *mail, const char *cause);
/* Reports a message that another program has moved or deleted during the run. */
void report_gone(struct refilter_report *report, str name);
/* These go to stderr. Only a failure is logged and counted, and makes the run fail. */
void report_note(struct refilter_report *report, const char *format, ...) PRINTF_LIKE(2);
void report_failure(struct refilter_report *report, const char *format, ...) PRINTF_LIKE(2);
void report_counts(struct refilter_report *report);

#endif
