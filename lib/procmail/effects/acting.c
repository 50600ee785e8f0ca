#include "procmail/effects/acting.h"

#include "procmail/run/locks.h"
#include "procmail/run/mail.h"

#include <string.h>

bool may_act(struct rc_run *run)
{
    if (delivery_of(run)->was_refused)
        return false;
    for (const struct spool *spool = &delivery_of(run)->spool; spool; spool = spool->next)
        if (spool->error)
            rc_fail(run, "cannot read the message");
    return !rc_has_failed(run);
}

bool holds_lock(const struct rc_run *run, const char *path)
{
    for (const struct rc_lock *lock = acting_session_of(run)->locks; lock; lock = lock->next)
        if (lock->is_held && same_path(path, lock->file.path))
            return true;
    return false;
}

void note_handed_over(struct rc_run *run, const char *verb, str name, const struct snapshot *input)
{
    run->last_size = snapshot_size(input);
    delivery_of(run)->rescue->has_stored = true;
    delivery_outcome(delivery_of(run), verb, name, rc_place(run));
}

struct spool *new_spool(struct rc_run *run)
{
    struct delivery *delivery = delivery_of(run);
    struct spool *spool = NEW(run->arena, struct spool);
    rc_forget_header(run->session);
    message_unload(run->mail.message);
    spool->arena = run->arena;
    spool->envelope = &delivery->envelope;
    spool->adds_no_return_path = true;
    spool_open(spool, delivery->spool_folder);
    return spool;
}

struct message *finish_spool(struct rc_run *run, struct spool *spool)
{
    struct spool *first = &delivery_of(run)->spool;
    if (spool_finish(spool)) {
        rc_fail(run, "cannot write the changed message: %s", strerror(spool->error));
        spool_discard(spool);
        return NULL;
    }
    spool->next = first->next;
    first->next = spool;
    return &spool->message;
}
