/* What the effects of a delivery share. */
#ifndef PROCMAIL_EFFECTS_ACTING_H
#define PROCMAIL_EFFECTS_ACTING_H

#include "deliver/delivery.h"
#include "procmail/run/state.h"

struct acting_session {
    struct rc_session session;
    struct delivery *delivery;
    struct rc_lock *locks;
    bool has_temporary_failure; /* to hand over a copy; another attempt could succeed */
};

static inline struct acting_session *acting_session_of(const struct rc_run *run)
{
    return (struct acting_session *)run->session;
}

static inline struct delivery *delivery_of(const struct rc_run *run)
{
    return acting_session_of(run)->delivery;
}

/* Fails the run if a test may have seen only a part of the message. Ask before acting. */
bool may_act(struct rc_run *run);
bool holds_lock(const struct rc_run *run, const char *path);
/* Notes that something outside the store has taken the message. */
void note_handed_over(struct rc_run *run, const char *verb, str name, const struct snapshot *input);

/* Spools a new version of the message. After an error, which fails the run, it is null. */
struct spool *new_spool(struct rc_run *run);
struct message *finish_spool(struct rc_run *run, struct spool *spool);

#endif
