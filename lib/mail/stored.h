/* A message that is already in a file, plain or gzip-compressed, read where it is. */
#ifndef MAIL_STORED_H
#define MAIL_STORED_H

#include "mail/envelope.h"
#include "mail/message.h"

struct stored_message {
    struct source source;
    int error;        /* the first read error */
    int64_t modified; /* which in a Maildir is when it arrived */
    struct envelope envelope;
    struct message message;
};

/*
 * Takes over `fd`. A compressed file is read to its end here, so that damage shows before any rule
 * runs. Returns `error`; the message must be closed in any case.
 */
int stored_message_open(struct stored_message *stored, int fd, const struct envelope_flags *flags,
                        struct arena *arena);
/* The same, for a file whose envelope is of no interest. */
int stored_message_open_path(struct stored_message *stored, const char *path, struct arena *arena);
/* Why the file's content is not a message that rules could read, or null. */
const char *stored_message_format_fault(const struct stored_message *stored);
/* For a message from an mbox: the time in its From line, else its Date, else 0. */
int64_t stored_message_dated(const struct stored_message *stored);
void stored_message_close(struct stored_message *stored);

/* The name of the compression that Dovecot would see in a file with this start, or null. */
const char *compression_name(str start);

#endif
