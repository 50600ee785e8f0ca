/* A MIME entity that a script gives as text: fields, an empty line and a body. */
#ifndef MAIL_OUTGOING_ENTITY_H
#define MAIL_OUTGOING_ENTITY_H

#include "mail/message.h"
#include "mail/outgoing/compose.h"

/*
 * Adds the entity, encoding what could not otherwise travel safely. `place` is the part that it
 * will replace, or null; no line of the result is a boundary around that. Returns why the header
 * cannot be used, or null. If the text holds some of the message's, it is repaired instead.
 */
const char *compose_entity(struct composer *out, str text, bool holds_mail_text,
                           const struct part *place);

#endif
