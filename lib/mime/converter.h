/*
 * Converts to UTF-8 with iconv. Japanese and Big5 mail uses vendors' characters that iconv's main
 * table lacks; those are converted by a fallback descriptor for CP932 or BIG5-HKSCS.
 */
#ifndef MIME_CONVERTER_H
#define MIME_CONVERTER_H

#include "base/sink.h"
#include "mime/labels.h"

#include <iconv.h>

enum { LONGEST_CUT_CHARACTER = 16 };

struct converter {
    const struct charset *charset;
    iconv_t main, fallback;
    bool has_fallback; /* `fallback` is open; that happens on first use */
};

/* False if iconv does not know the charset, which must outlive the converter. */
bool converter_open(struct converter *converter, const struct charset *charset);
/*
 * Converts `text` into `out`, and returns the bytes used. A character that is cut off at the end is
 * left for the next call, unless the text is the `last`.
 */
size_t converter_run(struct converter *converter, str text, bool last, struct stage *out);
/* Flushes what iconv has held back into `out`, which may be null, and releases the descriptors. */
void converter_close(struct converter *converter, struct stage *out);
/* The first charset from the list in labels.c that iconv failed to load, or null. */
const char *converter_missing(void);

#endif
