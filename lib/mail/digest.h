/* A hash that identifies a stored message, wherever it is kept and whichever program copied it. */
#ifndef MAIL_DIGEST_H
#define MAIL_DIGEST_H

#include "mail/message.h"

enum { DIGEST_BYTES = 16 };

struct digest {
    uint8_t bytes[DIGEST_BYTES];
};

/*
 * Returns the first 16 bytes of a SHA-512 over the whole message, with LF line ends, and without
 * the fields in which mail readers and synchronisers keep their own state. Read errors are recorded
 * in the message's `struct source`.
 */
struct digest message_digest(const struct message *message);
/* For qsort and bsearch, on items that start with a digest. */
int digest_compare(const void *first, const void *second);
str digest_to_hex(struct digest digest, struct arena *arena);
/*
 * Reads a digest from the start of the text. Returns false if that is too short or not hexadecimal.
 */
bool digest_from_hex(str text, struct digest *digest);

#endif
