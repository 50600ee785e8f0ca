/* The text in attachments, for body :text and extracttext. */
#ifndef SIEVE_RUN_ATTACHMENTS_H
#define SIEVE_RUN_ATTACHMENTS_H

#include "mail/decode.h"
#include "sieve/run/run.h"

/* If the settings give this part a text: streams that, closes the sink, and returns true. */
bool attachment_read(struct run *run, const struct part *part, enum text_view view,
                     struct sink *sink);

#endif
