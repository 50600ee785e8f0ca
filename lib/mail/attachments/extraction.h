/*
 * Takes the text out of attachments, and out of the archives and messages inside them.
 *
 * All text of one message is gathered in one scratch file, so that each part is unpacked once,
 * however many tests read it. The limits on unpacking and on text thus hold for the message.
 */
#ifndef MAIL_ATTACHMENTS_EXTRACTION_H
#define MAIL_ATTACHMENTS_EXTRACTION_H

#include "mail/attachments/scratch.h"
#include "mail/decode.h"

/* Embed it as the first member, set the two functions, and call extraction_init. */
struct extraction {
    /* The command that turns this type into text, or null. */
    const char *(*converter_for)(struct extraction *extraction, const char *type);
    /* Runs it, and returns whether it succeeded. */
    bool (*convert)(struct extraction *extraction, const char *command, const struct content *input,
                    struct sink *output);

    struct scratch text; /* in UTF-8, with CRLF line ends */
    uint64_t room;       /* the bytes that may still be unpacked */
    bool is_incomplete;  /* a limit has kept something from being read */
    int error;           /* of a scratch file */
    unsigned depth;
};

/* What there is to read of one part. */
struct part_text {
    uint32_t from, len;    /* in the extraction's text */
    bool is_extracted;     /* though perhaps empty */
    bool includes_content; /* the part's own content follows that, as text */
    const char *type;      /* that it is then taken for; null for its label */
};

void extraction_init(struct extraction *self, const struct message *message);
/* `part` has no children, and its transfer encoding is known. */
struct part_text extraction_add(struct extraction *self, const struct part *part, str name);
/* Streams the text, and closes the sink. */
void extraction_read(struct extraction *self, const struct part *part, struct part_text text,
                     enum text_view view, struct sink *sink);
void extraction_free(struct extraction *self);

#endif
