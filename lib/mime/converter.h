/* Converts with iconv, and mends what its tables lack of the sets that mail really uses. */
#ifndef MIME_CONVERTER_H
#define MIME_CONVERTER_H

#include "base/sink.h"
#include "mime/labels.h"

#include <iconv.h>

enum { LONGEST_CUT_CHARACTER = 16 };

struct converter {
    const struct charset *charset;
    iconv_t main, fallback;
    bool has_fallback;
};

/* False if iconv does not know the charset, which must outlive the converter. */
bool converter_open(struct converter *converter, const struct charset *charset);
/* Returns the bytes used. Unless the text is the `last`, a character that is cut short is left. */
size_t converter_run(struct converter *converter, str text, bool last, struct stage *out);
/* `out` gets what iconv held back, and may be null. */
void converter_close(struct converter *converter, struct stage *out);
/* The first listed charset that iconv could not load in this process, or null. */
const char *converter_missing(void);

#endif
