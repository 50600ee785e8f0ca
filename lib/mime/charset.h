/* The stage that converts text to UTF-8. Each block of its output is whole, valid characters. */
#ifndef MIME_CHARSET_H
#define MIME_CHARSET_H

#include "mime/converter.h"
#include "mime/utf7.h"

struct charset_stage {
    struct stage stage;
    struct charset charset;
    struct converter converter;
    struct utf7 utf7;
    bool has_begun;
    size_t carried;
    char carry[256]; /* the start of the text; later, a character cut by the end of a block */
};

/* `label` comes from the mail, and may be absent or unknown. A byte order mark outranks it. */
struct sink *charset_stage_init(struct charset_stage *self, str label, struct sink *next);
/* Whether the label is absent or names a charset, so that nothing need be guessed from a name. */
bool charset_is_known(str label);
void charset_convert(struct buf *out, str label, str text);
/* For raw text in a header: UTF-8 if it is that, else by `label` if that fits, else Windows-1252.
 */
void charset_convert_raw(struct buf *out, str label, str text);

#endif
