/*
 * Refiltering an mbox file, which is only read. A message's name comes from its place and its
 * header, so a second run knows its copies.
 */
#include "mail/status.h"
#include "maildir/flags.h"
#include "maildir/store.h"
#include "mbox/reader.h"
#include "tools/refilter/fate.h"
#include "tools/refilter/sources.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

struct import {
    struct stored_message stored;
    uint64_t offset;
    int64_t arrival;
    const char *name, *label;
    struct draft draft; /* written when the first folder needs it */
    bool has_draft;
};

static void name_message(struct refiltering *job, struct import *import)
{
    const struct message *message = &import->stored.message;
    const str pieces[] = {import->stored.envelope.from_line, message_header_bytes(message)};
    const struct mark mark = mark_make("", (struct str_list){pieces, COUNT_OF(pieces)}, 0);
    import->arrival = stored_message_dated(&import->stored);
    struct buf name = {0};
    buf_printf(&name, "%" PRId64 ".O%" PRIu64 "H", import->arrival > 0 ? import->arrival : 0,
               import->offset);
    for (size_t i = 0; i < MARK_KEY_BYTES / 2; i++)
        buf_printf(&name, "%02x", mark.key[i]);
    buf_add_text(&name, ".mbox");
    import->name = buf_finish(&name, &job->arena).data;
}

static int write_draft(const struct refiltering *job, struct import *import)
{
    const struct settings *settings = job->request->settings;
    const struct timespec times[2] = {{.tv_nsec = UTIME_OMIT}, {.tv_sec = import->arrival}};
    if (import->has_draft)
        return import->draft.is_sealed ? 0 : EIO;
    import->has_draft = true;
    int error = draft_open(&import->draft, settings->maildir);
    if (!error)
        error = draft_write(&import->draft, &message_original(&import->stored.message)->content,
                            settings->compress);
    if (!error && import->arrival > 0 && futimens(import->draft.fd, times) != 0)
        error = errno;
    return error ? error : draft_seal(&import->draft);
}

static int publish(struct refiltering *job, struct import *import, const struct target *target)
{
    char letters[FLAG_LETTERS_BYTES] = "";
    struct copy copy;
    int error = write_draft(job, import);
    if (!error && (error = flags_to_letters(letters, target->folder.path, target->flags)) == ERANGE)
        error = 0;
    if (!error)
        error = maildir_publish(&import->draft, target->folder.path, import->name, letters, &copy);
    undo_keep_copies();
    if (!error && quota_covers(&job->quota, target->folder.path))
        quota_add(&job->quota, (struct usage){(int64_t)import->draft.sizes.bytes, 1});
    return error;
}

static void place(struct refiltering *job, struct import *import, const struct target *target)
{
    const struct receiver *receiver = refilter_receiver(job, target);
    const struct sizes sizes = message_sizes(&import->stored.message);
    char path[PATH_MAX];
    struct stat mbox = {0};
    (void)stat(job->source.folder.path, &mbox); /* a size of 0 only makes --undo keep the copy */
    const struct change change = {CHANGE_IMPORT,
                                  str_from(job->source.folder.path),
                                  str_from(target->folder.path),
                                  arena_printf(&job->arena, "%s,S=%" PRIu64 ",W=%" PRIu64,
                                               import->name, sizes.bytes, sizes.wire),
                                  arena_printf(&job->arena, "%lld", (long long)mbox.st_size),
                                  STR("")};
    if (!receiver || census_find(&receiver->census, change.identity, path) ||
        !refilter_note(job, &change))
        return;
    const int error = job->applies ? publish(job, import, target) : 0;
    if (error) {
        refilter_fail(job, "store in", target->folder.path, error);
        return;
    }
    job->counts.copied++;
    refilter_report(job, "copy", &import->stored, import->label, target_name(target));
}

/* Unless the mbox is the inbox, what would stay in it goes there, so that no message is left out.
 */
static void place_all(struct refiltering *job, struct import *import)
{
    name_message(job, import);
    job->host.host.age_seconds =
        import->arrival ? import->stored.envelope.now - import->arrival : 0;
    struct fate fate = refilter_decide(job, &import->stored, import->label,
                                       status_flags(&import->stored.message.original_header));
    const struct action keep = {.destination = {.kind = TO_KEEP, .flags = fate.flags}};
    const struct target *inbox = inbox_target(
        &(struct router){job->request->settings, &job->arena, job->inbox, NULL}, &keep);
    for (const struct target *target = fate.targets; target; target = target->next) {
        place(job, import, target);
        fate.stays &= !same_place(target, inbox);
    }
    if (fate.stays && !job->source.is_inbox && !import->stored.error)
        place(job, import, inbox);
}

/* Each message is unquoted into a file in memory, to be read like any stored one. */
static int import_next(struct refiltering *job, struct mbox_reader *reader)
{
    struct import import = {.offset = reader->offset};
    import.label = arena_printf(&job->arena, "message %zu", job->counts.seen + 1).data;
    int fd, error = mbox_extract_message(reader, &fd);
    if (error)
        return error;
    error = stored_message_open(&import.stored, fd, &job->envelope, &job->arena);
    if (!error)
        place_all(job, &import);
    if (import.has_draft)
        draft_discard(&import.draft);
    stored_message_close(&import.stored);
    return error;
}

void refilter_mbox(struct refiltering *job)
{
    struct mbox_reader *reader = xcalloc(1, sizeof *reader);
    reader->fd = open_file(job->source.folder.path, O_RDONLY);
    int error = reader->fd < 0 ? errno : 0;
    for (; !error && mbox_has_message(reader); refilter_advance(job))
        error = import_next(job, reader);
    if (error || reader->error)
        refilter_fail(job, reader->error == EBADMSG ? "find a From line at the start of" : "read",
                      job->source.folder.path, error ? error : reader->error);
    close_quietly(reader->fd);
    free(reader);
}
