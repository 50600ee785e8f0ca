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
    bool has_begun;  /* the start of the text has been checked for a byte order mark */
    size_t carried;  /* the bytes in `carry` */
    char carry[256]; /* the start of the text; later, a character cut by the end of a block */
};

/* `label` comes from the mail, and may be absent or unknown. A byte order mark outranks it. */
struct sink *charset_stage_init(struct charset_stage *self, str label, struct sink *next);
/* Whether the label is absent, or names a charset that can be converted. */
bool charset_is_known(str label);
/* Adds `text`, converted to UTF-8, to `out`. */
void charset_convert(struct buf *out, str label, str text);
/*
 * Like charset_convert, for header text outside encoded words. Text with ISO-2022-JP escapes is
 * read as that, and other valid UTF-8 stays as it is. Otherwise `label` is tried. If that leaves a
 * character unconverted, bytes that are not UTF-8 are read as Windows-1252.
 */
void charset_convert_raw(struct buf *out, str label, str text);

#endif
