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
    str extension;           /* procmail's $1 */
    str from_line;           /* the mbox line that came with the message */
    bool sender_from_option; /* the option -f was given */
    bool sender_from_caller; /* the sender comes from -f or $SENDER, not from the message */
    int64_t now;
};

/*
 * Removes from `*start` what precedes the first field and is no part of the message: a byte order
 * mark, and an mbox "From " line. Returns that line, or "".
 */
str cut_preamble(str *start);
/*
 * getmail mistakes a header that starts with a byte order mark for the body, and puts its own
 * fields and an empty line before it. Returns that empty line and the byte order mark, as a slice
 * of `start`, or "" for other mail.
 */
str getmail_header_break(str start);
/*
 * Fills in the envelope. `start` is the message's beginning, after `from_line`, which may be empty.
 */
void envelope_gather(struct envelope *envelope, struct arena *arena,
                     const struct envelope_flags *flags, str from_line, str start);
/*
 * For an envelope that comes from an untrusted process: resets each address that the options or the
 * MTA's variables determine. An address stays only if it differs from the given one just where
 * Postfix substitutes "_", since envelope_gather takes such an address from the header.
 */
void envelope_restore_given(struct envelope *envelope, struct arena *arena,
                            const struct envelope_flags *flags);
/*
 * Returns the Return-Path field to put before `start`, or "" if the sender is unknown or the header
 * already has a valid one.
 */
str envelope_return_path(const struct envelope *envelope, struct arena *arena, str start);
/* Returns the From line that came with the message, or else a new one. The line ends in LF. */
str envelope_mbox_line(const struct envelope *envelope, struct arena *arena);
/* Like envelope_mbox_line, but an unknown sender becomes the invoking account, as in procmail. */
str envelope_procmail_line(const struct envelope *envelope, struct arena *arena);
/* Whether the address is the final or the original recipient, ignoring case. */
bool envelope_is_for(const struct envelope *envelope, str address);

#endif
