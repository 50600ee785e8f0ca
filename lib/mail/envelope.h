/* Who sent the message to whom, gathered from flags, the MTA's variables and the message. */
#ifndef MAIL_ENVELOPE_H
#define MAIL_ENVELOPE_H

#include "mail/header.h"

/* The command line's -f, -a and -r; null where not given. */
struct envelope_flags {
    const char *sender, *original_recipient, *recipient;
    const char *delimiters;  /* the setting recipient_delimiter */
    bool ignore_environment; /* stored mail has no MTA behind it */
};

struct envelope {
    str sender;    /* empty for the null sender, STR_NONE if unknown */
    str recipient; /* the final one; always has a domain */
    str original_recipient;
    str extension;         /* procmail's $1 */
    str from_line;         /* the mbox line that came with the message */
    bool sender_is_stated; /* by -f */
    bool sender_is_named;  /* by -f or SENDER, and so not by the message */
    int64_t now;
};

/*
 * Takes off what stands before the first field and is no part of the message: a byte order mark,
 * and an mbox "From " line, which is returned.
 */
str cut_preamble(str *start);
/*
 * getmail takes a header that starts with a byte order mark for the body, and puts its own fields
 * and an empty line before it. This finds that line and the mark; it is empty for other mail.
 */
str false_header_end(str start);
/* `start` is the message's beginning, after `from_line`, which may be empty. */
void envelope_gather(struct envelope *envelope, struct arena *arena,
                     const struct envelope_flags *flags, str from_line, str start);
/* Puts back each address that the caller gave, unless a message could have made it what it is. */
void envelope_restore_given(struct envelope *envelope, struct arena *arena,
                            const struct envelope_flags *flags);
/* The Return-Path field to put before `start`, or an empty string if none is called for. */
str envelope_return_path(const struct envelope *envelope, struct arena *arena, str start);
/* The envelope's From line, or a new one. It ends in LF. */
str envelope_mbox_line(const struct envelope *envelope, struct arena *arena);
/* The same as procmail writes it: without any sender, it names the account that ran us. */
str envelope_procmail_line(const struct envelope *envelope, struct arena *arena);
bool envelope_is_for(const struct envelope *envelope, str address);

#endif
