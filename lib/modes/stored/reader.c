#include "modes/stored/reader.h"

#include "mail/status.h"
#include "maildir/flags.h"
#include "maildir/listing.h"
#include "mbox/reader.h"
#include "system/log.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>

enum { OPEN_ATTEMPTS = 16 };

static const char *without_final_slashes(const char *path, struct arena *arena)
{
    str text = str_from(path);
    while (text.len > 1 && str_ends(text, "/"))
        text.len--;
    return arena_copy(arena, text).data;
}

struct stored_mailbox mailbox_at(const char *path, struct folder_table *folders)
{
    path = without_final_slashes(path, &folders->arena);
    return (struct stored_mailbox){
        path, is_directory(path) ? folder_table_get(folders, path) : NULL, false};
}

bool mailbox_find(struct stored_mailbox *mailbox, const char *name, const struct settings *settings,
                  const char *inbox, struct folder_table *folders)
{
    struct folder folder;
    struct stat status;
    const bool is_folder =
        !folder_find(&folder, settings, str_from(name), &folders->arena) && folder.exists;
    const bool is_inbox = is_folder && !*folder.levels;
    const char *path = is_inbox ? inbox : is_folder ? folder.path : name;
    const int error = RETRY(stat(path, &status)) == 0 ? 0 : errno;
    if (!error &&
        (S_ISDIR(status.st_mode) ? is_folder || is_maildir(path) : S_ISREG(status.st_mode))) {
        path = without_final_slashes(path, &folders->arena);
        *mailbox = (struct stored_mailbox){
            path, S_ISDIR(status.st_mode) ? folder_table_get(folders, path) : NULL, is_inbox};
        return true;
    }
    if (error && error != ENOENT && error != ENOTDIR)
        log_problem(false, "cannot read %s: %s", path, strerror(error));
    else
        log_problem(false, "%s is neither a folder in %s, nor a Maildir, nor an mbox file", path,
                    settings->maildir);
    return false;
}

void mail_reader_open(struct mail_reader *reader, struct stored_mailbox mailbox,
                      const struct envelope_flags *envelope)
{
    *reader = (struct mail_reader){.mailbox = mailbox, .envelope = *envelope, .cur_fd = -1};
    reader->envelope.ignore_environment = true;
    reader->mail.mailbox = &reader->mailbox;
    if (!mailbox.folder) {
        reader->mbox = mbox_reader_open(mailbox.path);
        reader->error = reader->mbox->error;
        return;
    }
    char cur[PATH_MAX];
    reader->error = known_folder_list(mailbox.folder);
    if (PATH_OF(cur, mailbox.folder->path, "/cur"))
        reader->cur_fd = open_file(cur, O_RDONLY | O_DIRECTORY);
}

static void drop_message(struct stored_mail *mail)
{
    if (mail->is_loaded)
        stored_message_close(&mail->stored);
    arena_free(&mail->arena);
    mail->is_loaded = mail->is_gone = false;
    mail->format_fault = NULL;
    mail->error = 0;
}

static void find_file(struct stored_mail *mail, int cur_fd)
{
    struct folder_index *index = &mail->mailbox->folder->index;
    const struct index_entry *entry = &index->entries[mail->position];
    struct message_file *file = &mail->file;
    file->folder_len = strlen(index->folder);
    const bool is_there =
        cur_fd >= 0 && *entry->file == 'c' &&
        PATH_OF(file->path, index->folder, "/", entry->file) &&
        fstatat(cur_fd, message_file_name(file).data, &file->status, AT_SYMLINK_NOFOLLOW) == 0;
    mail->error = is_there ? 0 : folder_index_follow_entry(index, entry, file);
    mail->is_gone = mail->error == ENOENT;
    mail->name =
        name_of_file(mail->error ? str_from(entry->file) : message_file_in_folder(&mail->file))
            .data;
}

struct stored_mail *mail_reader_return_to(struct mail_reader *reader, uint64_t position)
{
    struct stored_mail *mail = &reader->mail;
    drop_message(mail);
    mail->position = position;
    if (reader->mbox) {
        mbox_reader_seek(reader->mbox, position);
        mail->name = arena_printf(&mail->arena, "message %" PRIu64, reader->count).data;
    } else {
        find_file(mail, reader->cur_fd);
    }
    return mail;
}

/*
 * The end of a message is found only by reading it, so one that the caller skipped is loaded here.
 */
static struct stored_mail *next_in_mbox(struct mail_reader *reader)
{
    if (reader->count && reader->mbox->offset == reader->mail.position)
        mail_reader_load(reader);
    if (reader->mail.error && !reader->mail.is_loaded)
        reader->error = reader->mail.error;
    if (reader->error || !mbox_has_message(reader->mbox)) {
        reader->error = reader->error ? reader->error : reader->mbox->error;
        return NULL;
    }
    reader->count++;
    return mail_reader_return_to(reader, reader->mbox->offset);
}

struct stored_mail *mail_reader_next(struct mail_reader *reader)
{
    if (reader->error)
        return NULL;
    if (reader->mbox)
        return next_in_mbox(reader);
    const struct folder_index *index = &reader->mailbox.folder->index;
    while (reader->step < 2 * index->count) {
        const bool wants_link = reader->step < index->count;
        const size_t position = reader->step++ % index->count;
        if (index->entries[position].is_link == wants_link) {
            reader->count++;
            return mail_reader_return_to(reader, position);
        }
    }
    return NULL;
}

static const char *kind_fault(const struct message_file *file)
{
    struct stat status = file->status;
    if (S_ISLNK(status.st_mode) && RETRY(stat(file->path, &status)) != 0)
        return errno == ENOENT || errno == ELOOP ? "it is a link that leads nowhere" : NULL;
    return S_ISREG(status.st_mode) ? NULL : "it is not a regular file";
}

/*
 * Opens the message's file, following renames. On failure it returns -1, and sets `error` or
 * `format_fault` in the message.
 */
static int open_in_folder(struct stored_mail *mail)
{
    for (int attempt = 0; !mail->error && attempt < OPEN_ATTEMPTS; attempt++) {
        const char *fault = kind_fault(&mail->file);
        const int fd = fault ? -1 : open_file(mail->file.path, O_RDONLY | O_NONBLOCK);
        if (fd >= 0)
            return fd;
        struct stat status;
        if (fault && lstat(mail->file.path, &status) == 0) {
            mail->format_fault = fault;
            return -1;
        }
        if (errno == ENOENT)
            find_file(mail, -1);
        else
            mail->error = errno;
    }
    mail->error = mail->error ? mail->error : EBUSY;
    return -1;
}

bool mail_reader_load(struct mail_reader *reader)
{
    struct stored_mail *mail = &reader->mail;
    int fd = -1;
    if (reader->mbox)
        mail->error = mbox_extract_message(reader->mbox, &fd);
    else
        fd = open_in_folder(mail);
    mail->name = arena_copy(&mail->arena, str_from(mail->name)).data; /* `file.path` may change */
    if (mail->error || fd < 0)
        return false;
    mail->is_loaded = true;
    if ((mail->error = stored_message_open(&mail->stored, fd, &reader->envelope, &mail->arena)) !=
        0)
        return false;
    if (reader->mbox) {
        mail->flags = status_flags(&mail->stored.message.original_header);
        mail->arrival = stored_message_mbox_time(&mail->stored);
        return true;
    }
    mail->format_fault = stored_message_format_fault(&mail->stored);
    mail->arrival = mail->stored.modified;
    mail->error = flags_of_name(reader->mailbox.folder->keyword_folder,
                                message_file_name(&mail->file), &mail->flags, &mail->arena);
    return !mail->error && !mail->format_fault;
}

bool mail_reader_close(struct mail_reader *reader)
{
    drop_message(&reader->mail);
    close_quietly(reader->cur_fd);
    if (reader->mbox)
        mbox_reader_close(reader->mbox);
    if (reader->error == EBADMSG)
        log_problem(false, "cannot find a From line at the start of %s", reader->mailbox.path);
    else if (reader->error)
        log_problem(false, "cannot read %s: %s", reader->mailbox.path, strerror(reader->error));
    return !reader->error;
}

int stored_mail_follow(struct stored_mail *mail)
{
    const str file = arena_copy(&mail->arena, message_file_in_folder(&mail->file));
    return folder_index_follow(&mail->mailbox->folder->index, file, mail->file.status.st_ino,
                               &mail->file);
}

int stored_mail_error(const struct stored_mail *mail)
{
    return mail->error || !mail->is_loaded ? mail->error : mail->stored.error;
}

str stored_mail_field(const struct stored_mail *mail, const char *name)
{
    return mail->is_loaded && !mail->error && !mail->format_fault
               ? header_text(&mail->stored.message.original_header, name)
               : STR_NONE;
}

const char *stored_mail_place(struct stored_mail *mail)
{
    return mail->mailbox->folder
               ? mail->file.path
               : arena_printf(&mail->arena, "%s of %s", mail->name, mail->mailbox->path).data;
}
