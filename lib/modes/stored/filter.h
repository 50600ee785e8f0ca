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

/* False if the rules have errors, which are reported. The filter must be freed in any case. */
bool filter_load(struct filter *filter, const struct request *request);
void filter_free(struct filter *filter);
/* For a message after mail_reader_load, whatever that returned. It is left as it was. */
struct filter_result filter_run(struct filter *filter, struct stored_mail *mail);

/* Whether the plan leaves the message where it is by storing it in this target. */
bool target_holds_mail(const struct target *target, const struct stored_mail *mail,
                       struct folder_table *folders);
/* `file:line`, or "no rule". */
str place_label(struct place place, struct arena *arena);

#endif
