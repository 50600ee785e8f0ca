/* Decodes a part's content through fixed buffers. Each function closes the sink at the end. */
#ifndef MAIL_DECODE_H
#define MAIL_DECODE_H

#include "mail/message.h"

enum text_view {
    VIEW_CONTENT,      /* as it was written */
    VIEW_SHOWN,        /* as a reader shows it: no markup, no soft line breaks, nothing invisible */
    VIEW_WITH_UNSHOWN, /* like VIEW_SHOWN, but no-break spaces and invisible characters stay */
};

bool part_is_text(const struct part *part);
/*
 * Whether decode_content converts the part to UTF-8. It does for text, for XML, and for any other
 * type that names a known charset other than UTF-8 or ASCII.
 */
bool part_is_transcoded(const struct part *part);
/*
 * Undoes the transfer encoding and, for text, converts to UTF-8. Text that has no transfer encoding
 * gets CRLF line ends, except UTF-16, UTF-32 and HTML that is rendered. Base64 keeps its own.
 */
void decode_content(const struct part *part, enum text_view view, struct sink *sink);
/* Undoes only the transfer encoding. */
void decode_bytes(const struct part *part, struct sink *sink);
/* These three functions decode nothing; they only convert line ends to CRLF. */
void decode_raw_span(struct span span, struct sink *sink);
void decode_raw_body(const struct message *message, const struct part *part, struct sink *sink);
void decode_raw_header(const struct header *header, struct sink *sink);

#endif
