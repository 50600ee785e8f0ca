/* Changes to a message. Each takes effect at once and uses the message's own line ends. */
#ifndef MAIL_EDIT_H
#define MAIL_EDIT_H

#include "mail/message.h"

/*
 * Call this before changing a part. It removes the transfer encoding of each enclosed message
 * around the part, so that the edit can be written out. If a decoded message would show a boundary
 * of an outer multipart, it is written in base64 instead.
 */
void edit_unpack_around(struct message *message, const struct part *part);

/* Adds a field at the end of the header if `last`, and else at its start. */
void edit_add_field(struct message *message, struct part *part, str name, str value, bool last);
/* Removes the fields whose entry in `to_remove` is true. The array has an entry for each field. */
void edit_remove_fields(struct message *message, struct part *part, const bool *to_remove);

struct replacement {
    str text;
    bool is_entity; /* the text starts with MIME fields of its own */
    /* Some of the text comes from the message, so an invalid entity is repaired and not refused. */
    bool holds_tainted_text;
    /* New fields for a whole message. STR_NONE keeps the old field. */
    str subject, from;
};

/* Describes the wrapper: the new message to which edit_enclose attaches the current one. */
struct enclosure {
    str text, subject; /* STR_NONE keeps the subject */
    str owner;         /* the wrapper's From, unless that field is copied */
    struct str_list copied_fields;
    int64_t now;
};

/* False once the message has as many wrappers as the limit on depth allows. */
bool edit_can_enclose(const struct message *message);
/* Both functions return why the edit is impossible, or null on success. */
const char *edit_replace(struct message *message, struct part *part,
                         const struct replacement *replacement);
const char *edit_enclose(struct message *message, const struct enclosure *enclosure);

#endif
