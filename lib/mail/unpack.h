/* Gives random access to the decoded form of base64 or quoted-printable, without storing it. */
#ifndef MAIL_UNPACK_H
#define MAIL_UNPACK_H

#include "mail/span.h"
#include "mime/transfer.h"

/*
 * Returns a span of the decoded bytes. This decodes `packed` once, to save the decoder's state at
 * regular offsets; a later read resumes from the nearest of those.
 */
const struct span *unpack_span(struct span packed, enum transfer_encoding encoding,
                               struct arena *arena);

#endif
