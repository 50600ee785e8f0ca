/* How often each rule acts, and which rule takes the mail of one that never does. */
#ifndef MODES_AUDIT_TALLY_H
#define MODES_AUDIT_TALLY_H

#include "modes/audit/verdict.h"

struct tally {
    struct rule *rules;    /* in the order of the files; one without a place stands for "no rule" */
    size_t count, unfired; /* `unfired` counts the rules that have not acted yet */
    struct arena arena;
};

void tally_init(struct tally *tally, const struct filter *filter);
/*
 * Call tally_reach for each action that the rules reach, then tally_outcomes once for the message.
 * `message` is a serial number, by which a rule counts each message only once.
 */
void tally_reach(struct tally *tally, struct place place, size_t message);
void tally_outcomes(struct tally *tally, struct verdict verdict, size_t message);
/* Records that the rule at `place` would have acted, had an earlier rule not made the verdict. */
void tally_shadow(struct tally *tally, struct place place, struct verdict verdict);
void tally_print(struct tally *tally, bool as_json);
void tally_free(struct tally *tally);

#endif
