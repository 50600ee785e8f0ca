/* A MIME entity that a script gives as text: fields, an empty line and a body. */
#ifndef MAIL_OUTGOING_ENTITY_H
#define MAIL_OUTGOING_ENTITY_H

#include "mail/message.h"
#include "mail/outgoing/compose.h"

/*
 * Adds the entity, encoding what could not otherwise travel safely. `place` is the part that the
 * entity will replace, or null; no line of the result is the boundary of a multipart around
 * `place`. Returns why the entity's header cannot be used, or null. With `holds_tainted_text`, some
 * of the text comes from the message, and a bad header is repaired instead.
 */
const char *compose_entity(struct composer *out, str text, bool holds_tainted_text,
                           const struct part *place);

#endif
