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

/* The caller embeds this as a first member, sets the two callbacks, and calls extraction_init. */
struct extraction {
    /* Returns the command that turns this media type into text, or null. */
    const char *(*converter_for)(struct extraction *extraction, const char *type);
    /* Runs such a command, and returns whether it succeeded. */
    bool (*convert)(struct extraction *extraction, const char *command, const struct content *input,
                    struct sink *output);

    struct scratch text; /* in UTF-8, with CRLF line ends */
    uint64_t room;       /* the bytes that may still be unpacked */
    bool is_incomplete;  /* a limit has kept something from being read */
    int error;           /* the first errno from a scratch file */
    unsigned depth;      /* how deeply calls of extraction_add are nested */
};

/* Says where the searchable text of one part is. */
struct part_text {
    uint32_t from, len;    /* in the extraction's text */
    bool is_extracted;     /* a converter or reader has handled the part, even if `len` is 0 */
    bool includes_content; /* the part's decoded content follows the extracted text */
    const char *type;      /* the type to decode that content as; null for the declared one */
};

void extraction_init(struct extraction *self, const struct message *message);
/* Extracts the part's text. The part must have no children, and a known transfer encoding. */
struct part_text extraction_add(struct extraction *self, const struct part *part, str name);
/* Streams the text that extraction_add found for the part, and closes the sink. */
void extraction_read(struct extraction *self, const struct part *part, struct part_text text,
                     enum text_view view, struct sink *sink);
void extraction_free(struct extraction *self);

#endif
