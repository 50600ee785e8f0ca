/* A MIME entity that a script gives as text: fields, an empty line and a body. */
#ifndef MAIL_ENTITY_H
#define MAIL_ENTITY_H

#include "mail/compose.h"
#include "mail/message.h"

/*
 * Adds the entity, encoding a body that could not otherwise travel safely. `place` is the part
 * that it will replace, or null. Returns why the text cannot be used, or null.
 */
const char *compose_entity(struct composer *out, str text, const struct part *place);
/* Whether a line of the text would be a boundary of a part around `part`. */
bool holds_boundary(str text, const struct part *part);

#endif
