/* Mail for sendmail has LF line ends. dma and nullmailer would make CR CR LF of a CRLF. */
#ifndef MAIL_OUTGOING_LINE_ENDS_H
#define MAIL_OUTGOING_LINE_ENDS_H

#include "mail/snapshot.h"

/* Returns the message with each CRLF turned into LF. The message must outlive the result. */
const struct content *with_lf_line_ends(const struct snapshot *message, struct arena *arena);

#endif
