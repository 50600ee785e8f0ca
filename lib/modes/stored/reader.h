/* The one reader of stored mail, in Maildir folders and in mbox files. It changes nothing. */
#ifndef MODES_STORED_READER_H
#define MODES_STORED_READER_H

#include "deliver/request.h"
#include "mail/stored.h"
#include "modes/stored/folders.h"

struct stored_mailbox {
    const char *path;
    struct known_folder *folder; /* null for an mbox */
    bool is_inbox;
};

struct stored_mail {
    const struct stored_mailbox *mailbox;
    uint64_t position;  /* its entry's number in the folder's index, or its offset in the mbox */
    const char *name;   /* for reports: the file's name, or "message 7" */
    struct arena arena; /* lasts until the next message */
    bool is_gone;       /* another program has removed the file since the listing */
    int error;

    /* Set by mail_reader_load. */
    bool is_loaded;
    const char *format_fault; /* why the file is not a readable message, or null */
    str flags;
    int64_t arrival; /* in seconds since the epoch; 0 for an undated message in an mbox */
    struct stored_message stored;

    struct message_file file; /* in a Maildir */
};

struct mail_reader {
    struct stored_mailbox mailbox;
    struct envelope_flags envelope;
    struct mbox_reader *mbox;
    int cur_fd;     /* the folder's cur/, which saves a path lookup for each file; or -1 */
    uint64_t count; /* of the messages so far */
    /*
     * Counts through the folder's index twice: first for the symbolic links, then for the other
     * files. So a link is read before the file that it points to.
     */
    size_t step;
    int error; /* the errno that ended the reading, or 0 */
    struct stored_mail mail;
};

/*
 * Finds the folder of this name, or else the Maildir or mbox at this path. `inbox` is the path that
 * INBOX stands for. If there is no such mailbox, it reports that and returns false.
 */
bool mailbox_find(struct stored_mailbox *mailbox, const char *name, const struct settings *settings,
                  const char *inbox, struct folder_table *folders);
/* Makes a mailbox from a path that is known to exist. Any directory is taken as a Maildir. */
struct stored_mailbox mailbox_at(const char *path, struct folder_table *folders);

/* Lists the mailbox. Later arrivals are not read. The reader must be closed in any case. */
void mail_reader_open(struct mail_reader *reader, struct stored_mailbox mailbox,
                      const struct envelope_flags *envelope);
/*
 * Finds the next message, but does not read it. Returns null at the end, or after an error. The
 * result belongs to the reader, and is overwritten by the next message.
 */
struct stored_mail *mail_reader_next(struct mail_reader *reader);
/* Like mail_reader_next, but goes back to the message that had this `position`. */
struct stored_mail *mail_reader_return_to(struct mail_reader *reader, uint64_t position);
/* Opens the current message. False if it cannot be read: see `error` and `format_fault`. */
bool mail_reader_load(struct mail_reader *reader);
/* Reports `error`, and returns whether there was none. */
bool mail_reader_close(struct mail_reader *reader);

/* Finds the file of a loaded message again after a rename. Returns 0 or an errno. */
int stored_mail_follow(struct stored_mail *mail);
/* The first error in finding or reading the message, or 0. */
int stored_mail_error(const struct stored_mail *mail);
/* The text of a header field; STR_NONE if the message could not be loaded. */
str stored_mail_field(const struct stored_mail *mail, const char *name);
/* For error messages: the path of the message's file, or its number in the mbox. */
const char *stored_mail_place(struct stored_mail *mail);

#endif
