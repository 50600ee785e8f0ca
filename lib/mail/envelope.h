/* Who sent the message to whom, gathered from flags, the MTA's variables and the message. */
#ifndef MAIL_ENVELOPE_H
#define MAIL_ENVELOPE_H

#include "mail/header.h"

/* The command line's -f, -a and -r; null where not given. */
struct envelope_flags {
    const char *sender, *original_recipient, *recipient;
    bool ignore_environment; /* stored mail has no MTA behind it */
};

struct envelope {
    str sender;    /* empty for the null sender, STR_NONE if unknown */
    str recipient; /* the final one; always has a domain */
    str original_recipient;
    str extension;         /* procmail's $1 */
    str from_line;         /* the mbox line that came with the message */
    bool sender_is_stated; /* by -f */
    int64_t now;
};

/* The length of a leading mbox "From " line, or 0. */
size_t from_line_length(str start);
/* `start` is the message's beginning, after `from_line`, which may be empty. */
void envelope_gather(struct envelope *envelope, struct arena *arena,
                     const struct envelope_flags *flags, str from_line, str start);
/* The Return-Path field to put before `start`, or an empty string if none is called for. */
str envelope_return_path(const struct envelope *envelope, struct arena *arena, str start);
/* The envelope's From line, or a new one. It ends in LF. */
str envelope_mbox_line(const struct envelope *envelope, struct arena *arena);
bool envelope_is_for(const struct envelope *envelope, str address);

#endif
