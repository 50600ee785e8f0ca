/* How often each rule acts, and which rule takes the mail of one that never does. */
#ifndef MODES_AUDIT_TALLY_H
#define MODES_AUDIT_TALLY_H

#include "modes/audit/verdict.h"

struct tally {
    struct rule *rules;    /* as they stand in the files; the last is for what no rule decides */
    size_t count, unfired; /* the second have not acted yet */
    struct arena arena;
};

void tally_init(struct tally *tally, const struct filter *filter);
/* Call for each action that is reached, and then once for the message. */
void tally_reach(struct tally *tally, struct place place, size_t message);
void tally_outcomes(struct tally *tally, struct verdict verdict, size_t message);
/* The rule would have acted, had the verdict not been made before. */
void tally_shadow(struct tally *tally, struct place place, struct verdict verdict);
void tally_print(struct tally *tally, bool as_json);
void tally_free(struct tally *tally);

#endif
