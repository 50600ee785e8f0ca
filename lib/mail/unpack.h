/* A span in a transfer encoding, made readable at any offset without being held decoded. */
#ifndef MAIL_UNPACK_H
#define MAIL_UNPACK_H

#include "mail/span.h"
#include "mime/transfer.h"

/* Reads it once, to learn where decoding can be taken up again. */
const struct span *unpack_span(struct span packed, enum transfer_encoding encoding,
                               struct arena *arena);

#endif
