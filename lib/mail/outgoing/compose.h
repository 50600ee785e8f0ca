/* Writes valid header fields and bodies. Whatever a value holds, it stays inside its field. */
#ifndef MAIL_OUTGOING_COMPOSE_H
#define MAIL_OUTGOING_COMPOSE_H

#include "base/buf.h"

struct composer {
    struct buf text;
    str eol;
};

/* Folds, turns line breaks into spaces, and encodes what is not printable ASCII. */
void compose_field(struct composer *out, str name, str value);
/*
 * Returns a value for compose_field that mail readers will show as exactly `text`, even if that
 * holds "=?" and so looks like an encoded word.
 */
str literal_field_value(struct arena *arena, str text);
/* `list` must be a valid mailbox list; anything else is written as by compose_field. */
void compose_mailboxes(struct composer *out, const char *name, str list);
void compose_date(struct composer *out, int64_t now);
void compose_message_id(struct composer *out);
/* Adds a formatted line as it is. Nothing is encoded, so the arguments must be safe. */
void compose_line(struct composer *out, const char *format, ...) PRINTF_LIKE(2);
void compose_empty_line(struct composer *out);
/* Adds a line end, unless the text already ends in one. */
void compose_end_line(struct composer *out);
/* Adds Content- fields, the empty line and `text`, in which no line will look like a boundary. */
void compose_text_entity(struct composer *out, str text);
void compose_quoted_printable(struct composer *out, str data, bool is_text);
/* Whether text can travel as it is: short lines of ASCII without NUL or a bare CR. */
bool is_seven_bit(str text);
str compose_boundary(struct arena *arena);

#endif
