/* What the effects of a delivery share. */
#ifndef PROCMAIL_EFFECTS_ACTING_H
#define PROCMAIL_EFFECTS_ACTING_H

#include "deliver/delivery.h"
#include "procmail/run/state.h"

struct acting_session {
    struct rc_session session;
    struct delivery *delivery;
    struct rc_lock *locks;
    bool has_temporary_failure; /* a store or a program failed, but a retry could succeed */
};

static inline struct acting_session *acting_session_of(const struct rc_run *run)
{
    return (struct acting_session *)run->session;
}

static inline struct delivery *delivery_of(const struct rc_run *run)
{
    return acting_session_of(run)->delivery;
}

/*
 * Effects call this before they act. It returns false if the run has failed or the sandbox has
 * refused a path. A read error on a spool fails the run here, since a condition may have seen only
 * part of the message.
 */
bool may_act(struct rc_run *run);
bool holds_lock(const struct rc_run *run, const char *path);
/* Records and logs that a program or standard output has taken the message. */
void note_handed_over(struct rc_run *run, const char *verb, str name, const struct snapshot *input);

/*
 * These spool a new version of the message: write it to the sink of new_spool's result, then call
 * finish_spool. After an error, finish_spool fails the run and returns null.
 */
struct spool *new_spool(struct rc_run *run);
struct message *finish_spool(struct rc_run *run, struct spool *spool);

#endif
