/* Structured MIME fields: `type/subtype; name=value`, with RFC 2231 pieces and charsets. */
#ifndef MIME_PARAMS_H
#define MIME_PARAMS_H

#include "mime/words.h"

struct media_type {
    str type, subtype; /* empty if missing */
};

struct media_type params_media_type(str field);
/* Adds a parameter's value to `out`, with no charset conversion. False if the field lacks it. */
bool params_get_bytes(struct buf *out, str field, str name);
/* Like params_get_bytes, but decodes to UTF-8. `raw` applies to a value that names no charset. */
bool params_get_text(struct buf *out, str field, str name, struct raw_text raw);
/* Skips white space and (comments). */
str skip_comments(str text);
/* Adds `text` with each %XX decoded. False if a percent sign starts no such escape. */
bool percent_decode(struct buf *out, str text);

#endif
