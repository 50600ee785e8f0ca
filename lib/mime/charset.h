/* The stage that converts text to UTF-8. Its output is always valid. */
#ifndef MIME_CHARSET_H
#define MIME_CHARSET_H

#include "base/sink.h"

#include <iconv.h>

enum charset_method {
    CHARSET_GUESS, /* UTF-8 where that is valid, else Windows-1252 */
    CHARSET_UTF8,
    CHARSET_WINDOWS_1252,
    CHARSET_ICONV,
};

struct charset_stage {
    struct stage stage;
    enum charset_method method;
    iconv_t converter;
    size_t unit; /* the bytes to skip after a fault */
    size_t carried;
    char carry[16]; /* a character cut by the end of a block */
};

/* `label` comes from the mail; an absent or unknown one means CHARSET_GUESS. */
struct sink *charset_stage_init(struct charset_stage *self, str label, struct sink *next);
/* Whether the label is absent or names a charset, so that nothing need be guessed from a name. */
bool charset_is_known(str label);
void charset_convert(struct buf *out, str label, str text);
uint32_t windows_1252_code(unsigned char byte);

#endif
