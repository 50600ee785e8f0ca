/* Changes to a message. Each takes effect at once and uses the message's own line ends. */
#ifndef MAIL_EDIT_H
#define MAIL_EDIT_H

#include "mail/message.h"

/*
 * Call before changing a part: messages around it lose their transfer encoding. One that would then
 * show a boundary of the message around it is written in base64 instead.
 */
void edit_unpack_around(struct message *message, const struct part *part);

void edit_add_field(struct message *message, struct part *part, str name, str value, bool last);
/* Removes the fields whose entry in `to_remove` is set. */
void edit_remove_fields(struct message *message, struct part *part, const bool *to_remove);

struct replacement {
    str text;
    bool is_entity;       /* the text starts with MIME fields of its own */
    bool holds_mail_text; /* so the text is repaired where it is no valid entity */
    str subject, from;    /* for a whole message; STR_NONE keeps them */
};

struct enclosure {
    str text, subject; /* STR_NONE keeps the subject */
    str owner;
    struct str_list copied_fields;
    int64_t now;
};

/* False once the message has as many wrappers as the limit on depth allows. */
bool edit_can_enclose(const struct message *message);
/* These return why the edit is impossible, or null. */
const char *edit_replace(struct message *message, struct part *part,
                         const struct replacement *replacement);
const char *edit_enclose(struct message *message, const struct enclosure *enclosure);

#endif
