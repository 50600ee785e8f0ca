/*
 * Yes-or-no answers that may be unknown. They combine as in three-valued logic, but an unknown
 * answer still carries a guess.
 */
#ifndef PROCMAIL_RUN_ANSWER_H
#define PROCMAIL_RUN_ANSWER_H

#include "procmail/text.h"

/* In both structs, `unknown` is null if the value is certain, or else names what it depends on. */
struct rc_answer {
    bool is_yes;
    const char *unknown;
};

struct rc_integer {
    long value;
    const char *unknown;
};

static inline struct rc_answer rc_known(bool is_yes)
{
    return (struct rc_answer){is_yes, NULL};
}

static inline bool rc_may_be_yes(struct rc_answer answer)
{
    return answer.is_yes || answer.unknown;
}

static inline struct rc_answer rc_not(struct rc_answer answer)
{
    return (struct rc_answer){!answer.is_yes, answer.unknown};
}

static inline struct rc_answer rc_and(struct rc_answer first, struct rc_answer second)
{
    if (!rc_may_be_yes(first) || !rc_may_be_yes(second))
        return rc_known(false);
    return (struct rc_answer){first.is_yes && second.is_yes,
                              rc_either_cause(first.unknown, second.unknown)};
}

static inline struct rc_answer rc_or(struct rc_answer first, struct rc_answer second)
{
    return rc_not(rc_and(rc_not(first), rc_not(second)));
}

#endif
