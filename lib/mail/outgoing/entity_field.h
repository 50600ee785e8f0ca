/* Writes a field of a script's MIME entity in valid form, whatever bytes its value holds. */
#ifndef MAIL_OUTGOING_ENTITY_FIELD_H
#define MAIL_OUTGOING_ENTITY_FIELD_H

#include "mail/outgoing/compose.h"

/* Whether the text is printable ASCII in short lines, of which all but the first are indented. */
bool field_text_is_valid(str text);
bool field_has_parameters(str name);
/*
 * Copies a valid field as it is. In any other, parameters are encoded by RFC 2231 and text by RFC
 * 2047. Unless `boundary` is STR_NONE, it replaces the field's boundary parameter.
 */
void compose_entity_field(struct composer *out, str field, str boundary);

#endif
