/*
 * --new: recognises the messages that an earlier run with --new has decided on ("old" messages),
 * and records those that this run decides on.
 */
#ifndef MODES_REFILTER_NEW_MAIL_H
#define MODES_REFILTER_NEW_MAIL_H

#include "modes/refilter/decided.h"
#include "modes/refilter/stamps.h"
#include "modes/stored/reader.h"

struct new_mail {
    bool remembers; /* false in a preview */
    bool has_stamps;
    int error; /* the first errno, or 0 */
    struct decided decided;
    struct stamps stamps;
    struct digest *unchanged; /* digests of the messages that this run leaves as they are */
    size_t unchanged_count;
    struct arena arena;
};

/* Opens the records in `directory`. A failure sets `error`. Call new_mail_close either way. */
void new_mail_open(struct new_mail *state, const char *directory,
                   const struct stored_mailbox *source, bool remembers);
/* Makes what is remembered durable. False after any error, which is reported. */
bool new_mail_close(struct new_mail *state);

/* Whether the message is known to be old without being read. */
bool new_mail_knows_file(struct new_mail *state, const struct stored_mail *mail);
/* Whether a loaded message is old. After an error it counts as old, so that it stays. */
bool new_mail_knows_digest(struct new_mail *state, const struct stored_mail *mail,
                           struct digest digest);

/*
 * Records a message that needs no change. The record is written only by new_mail_close, so that a
 * duplicate later in the same run still counts as new.
 */
void new_mail_note_unchanged(struct new_mail *state, const struct stored_mail *mail,
                             struct digest digest);
/* Call as soon as a message's changes have been made, so that a kill does not forget them. */
void new_mail_note_changed(struct new_mail *state, struct digest digest);

#endif
