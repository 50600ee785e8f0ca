/* Base64 encoding, for encoded words and folder names. */
#ifndef BASE_BASE64_H
#define BASE_BASE64_H

#include "base/buf.h"

/* Adds `data` in base64 without padding. `last` is the 64th digit: "/", or "," for IMAP. */
void base64_add(struct buf *out, str data, char last);

#endif
