#include "system/undo.h"

#include "system/io.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

static struct undo *volatile newest;

void undo_push(struct undo *entry)
{
    entry->next = newest;
    atomic_signal_fence(memory_order_release); /* a handler must not see a half-written entry */
    newest = entry;
}

static struct undo *volatile *find(const struct undo *entry)
{
    struct undo *volatile *link = &newest;
    while (*link && *link != entry)
        link = &(*link)->next;
    return link;
}

void undo_cancel(struct undo *entry)
{
    struct undo *volatile *link = find(entry);
    if (*link)
        *link = entry->next;
}

/*
 * Failures are ignored, since there is no way left to report them. At worst the message is
 * delivered twice. A failed unlink is tried once more.
 */
static void perform(const struct undo *entry)
{
    if (entry->kind == UNDO_CHILD) {
        (void)kill(-entry->pid, SIGKILL);
    } else if (entry->kind == UNDO_APPENDED) {
        if (RETRY(ftruncate(entry->fd, entry->size)) == 0)
            (void)sync_file(entry->fd);
    } else if (unlink(entry->path) != 0 && errno != ENOENT) {
        (void)unlink(entry->path);
    }
}

void undo_now(struct undo *entry)
{
    if (*find(entry))
        perform(entry);
    undo_cancel(entry);
}

static void for_each_copy(void (*settle)(struct undo *))
{
    for (struct undo *entry = newest; entry; entry = entry->next)
        if (entry->kind == UNDO_PUBLISHED || entry->kind == UNDO_APPENDED)
            settle(entry);
}

void undo_withdraw_copies(void)
{
    for_each_copy(undo_now);
}

void undo_keep_copies(void)
{
    for_each_copy(undo_cancel);
}

void undo_all_but(const struct undo *spared)
{
    for (struct undo *entry = newest; entry; entry = entry->next)
        if (entry != spared)
            undo_now(entry);
}
