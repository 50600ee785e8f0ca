#include "deliver/storing.h"

#include "deliver/sandbox/sandbox.h"
#include "maildir/flags.h"
#include "maildir/quota.h"
#include "mbox/append.h"

#include <errno.h>
#include <string.h>

/* One version of the message, written once for all the folders that get it. */
struct written {
    struct written *next;
    const struct snapshot *snapshot;
    struct draft draft;
};

/* One stored copy. `usage` is what it has added to the quota. */
struct stored {
    struct stored *next;
    const struct target *target;
    struct usage usage;
    bool is_settled;
    union {
        struct copy copy;
        struct mbox mbox;
    };
};

/* Finds or writes the file in tmp/ that holds this version of the message. Returns 0 or errno. */
static int draft_for(struct delivery *delivery, const struct snapshot *snapshot,
                     struct draft **draft)
{
    for (struct spool *spool = &delivery->spool; spool && !delivery->settings->compress;
         spool = spool->next) {
        *draft = &spool->draft;
        if (spool_holds(spool, snapshot))
            return 0;
    }
    for (struct written *written = delivery->written; written; written = written->next) {
        *draft = &written->draft;
        if (written->snapshot == snapshot)
            return 0;
    }
    struct written *written = NEW(&delivery->arena, struct written);
    *draft = &written->draft;
    written->next = delivery->written;
    delivery->written = written;
    int error = draft_open(*draft, delivery->spool_folder);
    if (!error)
        error = draft_write(*draft, &snapshot->content, delivery->settings->compress);
    if (!error)
        error = draft_seal(*draft);
    close_quietly((*draft)->fd); /* a plan can hold more versions than a process has descriptors */
    (*draft)->fd = -1;
    written->snapshot = error ? NULL : snapshot;
    return error;
}

static int store_in_maildir(struct delivery *delivery, const struct quota *quota,
                            struct stored *stored)
{
    const struct target *target = stored->target;
    struct draft *draft;
    int error = draft_for(delivery, target->action->message, &draft);
    if (error || (error = draft_seal(draft)) != 0)
        /* the folder is not to blame, so the error must not cause a fallback to the inbox */
        return error_is_temporary(error) ? error : EIO;
    if (quota_covers(quota, target->folder.path, target->flags))
        stored->usage = (struct usage){(int64_t)draft->sizes.bytes, 1};
    if ((error = quota_check(quota, stored->usage)) != 0)
        return error;
    if (target->folder.lacks_subdirs)
        error = folder_create(&target->folder, delivery->settings);
    else if (!target->folder.exists)
        error = maildir_create(target->folder.path);
    if (error)
        return error;
    char letters[FLAG_LETTERS_BYTES] = "";
    error = sandbox_error(delivery, target->folder.path,
                          flags_to_letters(letters, target->folder.path, target->flags));
    if (error && error != ERANGE && error != ETIMEDOUT && error_is_temporary(error))
        return error;
    if (error)
        delivery_problem(delivery, false, "some keywords are not set in %s: %s",
                         target->folder.path,
                         error == ERANGE ? "it has 26 already" : strerror(error));
    error = maildir_publish(draft, target->folder.path, NULL, letters, &stored->copy);
    if (!error && stored->copy.lacks_flags)
        delivery_problem(delivery, false, NO_FLAGS_FORMAT, target->folder.path);
    if (!error)
        quota_add(quota, stored->usage);
    return error;
}

static int store_in_mbox(struct delivery *delivery, struct stored *stored)
{
    const struct snapshot *message = stored->target->action->message;
    const str from_line = envelope_mbox_line(&delivery->envelope, &delivery->arena);
    int error = mbox_open(&stored->mbox, stored->target->folder.path);
    if (!error && (error = mbox_append(&stored->mbox, from_line, &message->content)) != 0)
        mbox_close(&stored->mbox);
    return error;
}

static bool has_copy(const struct delivery *delivery, const struct target *target)
{
    /* A folder may have been created since its target was made, so both count as existing. */
    struct target wanted = *target;
    wanted.folder.exists = true;
    for (const struct stored *stored = delivery->stored; stored; stored = stored->next) {
        struct target earlier = *stored->target;
        earlier.folder.exists = true;
        if (earlier.action->kind == ACTION_STORE && same_place(&earlier, &wanted))
            return true;
    }
    return false;
}

static int store(struct delivery *delivery, const struct quota *quota, const struct target *target)
{
    /* Other actions store mail that we wrote: an :fcc copy or an error notice. */
    const bool is_the_mail = target->action->kind == ACTION_STORE;
    if (is_the_mail && (target->is_inbox || target->is_mbox) && has_copy(delivery, target))
        return 0;
    struct stored *stored = NEW(&delivery->arena, struct stored);
    stored->target = target;
    const int error = target->is_mbox ? store_in_mbox(delivery, stored)
                                      : store_in_maildir(delivery, quota, stored);
    if (error)
        return sandbox_error(delivery, target->folder.path, error);
    stored->next = delivery->stored;
    delivery->stored = stored;
    delivery->rescue->inbox_has_copy |= is_the_mail && target->is_inbox;
    delivery->rescue->has_stored |= is_the_mail;
    return 0;
}

static void report_failure(struct delivery *delivery, const struct target *target, int error)
{
    delivery_problem(delivery, true, "cannot store in %s: %s", target->folder.path,
                     strerror(error));
}

static bool store_or_fall_back(struct delivery *delivery, const struct quota *quota,
                               const struct target *target)
{
    if (target->fallback_reason)
        delivery_problem(delivery, false, "%s", target->fallback_reason);
    int error = store(delivery, quota, target);
    if (error && !target->is_inbox && !error_is_temporary(error)) {
        report_failure(delivery, target, error);
        target = inbox_target(&delivery->router, target->action);
        error = store(delivery, quota, target);
    }
    if (error)
        report_failure(delivery, target, error);
    else
        delivery_outcome(delivery, "stored in", target_name(target), target->action->place);
    return !error;
}

/* Maildirs come first, so that mbox locks are held for the shortest time. */
bool store_all(struct delivery *delivery, struct target *targets)
{
    if (!targets)
        return true;
    struct quota quota;
    bool stored = true;
    quota_open(&quota, delivery->settings);
    for (int mboxes = 0; mboxes <= 1; mboxes++)
        for (const struct target *target = targets; target && stored; target = target->next)
            stored = target->is_mbox != mboxes || store_or_fall_back(delivery, &quota, target);
    for (const struct stored *copy = delivery->stored; !stored && copy; copy = copy->next)
        if (!copy->is_settled)
            quota_add(&quota, (struct usage){-copy->usage.bytes, -copy->usage.messages});
    if (!stored)
        storing_settle(delivery, false);
    quota_close(&quota);
    return stored;
}

int store_now(struct delivery *delivery, const struct target *target, const char **file)
{
    struct quota quota;
    quota_open(&quota, delivery->settings);
    const int error = store(delivery, &quota, target);
    quota_close(&quota);
    storing_settle(delivery, true);
    if (!error && file)
        *file = delivery->stored->copy.path;
    return error;
}

bool store_extra(struct delivery *delivery, const struct target *target)
{
    const int error = store_now(delivery, target, NULL);
    if (error)
        report_failure(delivery, target, error);
    return !error;
}

void storing_settle(struct delivery *delivery, bool stand)
{
    if (stand)
        undo_keep_copies();
    else
        undo_withdraw_copies();
    for (struct stored *stored = delivery->stored; stored && !stored->is_settled;
         stored = stored->next) {
        if (stored->target->is_mbox)
            mbox_close(&stored->mbox);
        stored->is_settled = true;
    }
}
