/* A message that is already in a file, plain or gzip-compressed, read where it is. */
#ifndef MAIL_STORED_H
#define MAIL_STORED_H

#include "mail/envelope.h"
#include "mail/message.h"

struct stored_message {
    struct source source;
    int error;        /* the first read error */
    int64_t modified; /* the file's mtime, which in a Maildir is the time of arrival */
    struct envelope envelope;
    struct message message;
};

/*
 * Takes ownership of `fd`. A compressed file is read to its end here, so that damage shows before
 * any rule runs. Returns 0 or an errno; call stored_message_close in either case.
 */
int stored_message_open(struct stored_message *stored, int fd, const struct envelope_flags *flags,
                        struct arena *arena);
/* Like stored_message_open, but opens the file, and takes the envelope from the message alone. */
int stored_message_open_path(struct stored_message *stored, const char *path, struct arena *arena);
/* Why the file's content is not a message that rules could read, or null. */
const char *stored_message_format_fault(const struct stored_message *stored);
/* For a message from an mbox: the time in its From line, else its Date, else 0. */
int64_t stored_message_mbox_time(const struct stored_message *stored);
void stored_message_close(struct stored_message *stored);

/* The name of the compression that Dovecot would see in a file with this start, or null. */
const char *compression_name(str start);

#endif
