/* A part's content, decoded through fixed buffers. Each function closes the sink at the end. */
#ifndef MAIL_DECODE_H
#define MAIL_DECODE_H

#include "mail/message.h"

bool part_is_text(const struct part *part);
/* Undoes the transfer encoding and, for text, converts to UTF-8. Lines end in CRLF. */
void decode_content(const struct part *part, bool strip_html, struct sink *sink);
/* These only make line ends CRLF. */
void decode_raw_span(struct span span, struct sink *sink);
void decode_raw_body(const struct message *message, const struct part *part, struct sink *sink);
void decode_raw_header(const struct header *header, struct sink *sink);

#endif
