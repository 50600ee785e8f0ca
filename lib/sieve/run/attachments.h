/* The text in attachments, for body :text and extracttext. */
#ifndef SIEVE_RUN_ATTACHMENTS_H
#define SIEVE_RUN_ATTACHMENTS_H

#include "mail/decode.h"
#include "sieve/run/run.h"

/*
 * Streams the text extracted from an attachment, closes the sink and returns true. Returns false,
 * with the sink untouched, if the settings give this part no such text.
 */
bool attachment_read(struct run *run, const struct part *part, enum text_view view,
                     struct sink *sink);

#endif
