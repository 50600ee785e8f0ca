/* Runs the rules over stored mail. Nothing is sent or stored, and only converters are run. */
#ifndef MODES_STORED_FILTER_H
#define MODES_STORED_FILTER_H

#include "deliver/targets.h"
#include "modes/stored/reader.h"

struct filter {
    struct basic_host host;
    struct request request;
    struct rules rules;
};

/* What the rules make of one message. At most one of `unknown` and the plan's error is set. */
struct filter_result {
    const char *unknown; /* why the outcome cannot be known, or null; the plan is then empty */
    struct plan plan;
};

/* Loads the rules. Reports their errors and returns false if any. Call filter_free either way. */
bool filter_load(struct filter *filter, const struct request *request);
void filter_free(struct filter *filter);
/*
 * Runs the rules over a copy of the message, so their edits do not last. Call mail_reader_load
 * first; if that failed, the result is `unknown`.
 */
struct filter_result filter_run(struct filter *filter, struct stored_mail *mail);

/* Whether storing the message in this target amounts to leaving it where it is. */
bool target_holds_mail(const struct target *target, const struct stored_mail *mail,
                       struct folder_table *folders);
/* `file:line`, or "no rule". */
str place_label(struct place place, struct arena *arena);

#endif
