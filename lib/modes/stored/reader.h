/* The one reader of stored mail, in Maildir folders and in mbox files. It changes nothing. */
#ifndef MODES_STORED_READER_H
#define MODES_STORED_READER_H

#include "deliver/request.h"
#include "mail/stored.h"
#include "modes/stored/folders.h"

struct mailbox {
    const char *path;
    struct known_folder *folder; /* null for an mbox */
    bool is_inbox;
};

struct stored_mail {
    const struct mailbox *mailbox;
    uint64_t position;  /* the number of its entry in a folder's index, or its offset in an mbox */
    const char *name;   /* for people: the file's, or "message 7" */
    struct arena arena; /* lasts until the next message */
    bool is_gone;       /* another program has taken it away since the listing */
    int error;

    /* Set by mail_reader_load. */
    bool is_loaded;
    const char *format_fault; /* why the file is nothing that rules could read, or null */
    str flags;
    int64_t arrival; /* 0 for a message in an mbox that has no date */
    struct stored_message stored;

    struct message_file file; /* in a Maildir */
};

struct mail_reader {
    struct mailbox mailbox;
    struct envelope_flags envelope;
    struct mbox_reader *mbox;
    int cur_fd;     /* a folder's cur/, to spare the kernel the walk there for each file; or -1 */
    uint64_t count; /* of the messages so far */
    size_t step; /* through a folder's index, twice: links come before the files that they name */
    int error;   /* that has ended the reading */
    struct stored_mail mail;
};

/*
 * The folder of this name, or else the Maildir or mbox at this path. `inbox` is what INBOX stands
 * for. False, after a report, if there is none.
 */
bool mailbox_find(struct mailbox *mailbox, const char *name, const struct settings *settings,
                  const char *inbox, struct folder_table *folders);
/* For a path that is known to be there. A directory is a Maildir. */
struct mailbox mailbox_at(const char *path, struct folder_table *folders);

/* Lists the mailbox. Later arrivals are not read. The reader must be closed in any case. */
void mail_reader_open(struct mail_reader *reader, struct mailbox mailbox,
                      const struct envelope_flags *envelope);
/* Finds the next message, but does not read it. Null at the end, or after an error. */
struct stored_mail *mail_reader_next(struct mail_reader *reader);
/* The same for a message that was seen before. */
struct stored_mail *mail_reader_return_to(struct mail_reader *reader, uint64_t position);
/* Opens the current message. False if it cannot be read: see `error` and `format_fault`. */
bool mail_reader_load(struct mail_reader *reader);
/* Reports `error`, and returns whether there was none. */
bool mail_reader_close(struct mail_reader *reader);

/* Finds the file of a loaded message again after a rename. Returns 0 or an errno. */
int stored_mail_follow(struct stored_mail *mail);
/* The first error in finding or reading the message, or 0. */
int stored_mail_error(const struct stored_mail *mail);
/* Absent if the message could not be loaded. */
str stored_mail_field(const struct stored_mail *mail, const char *name);
/* The path of its file, or its place in the mbox. */
const char *stored_mail_place(struct stored_mail *mail);

#endif
