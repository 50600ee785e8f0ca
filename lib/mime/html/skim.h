/* The SIMD fast path for everyday HTML. html.c gives the same text without it. */
#ifndef MIME_HTML_SKIM_H
#define MIME_HTML_SKIM_H

#include "mime/html/text.h"

/*
 * Takes words, white space and simple tags from the start of `block`, and stops before anything
 * else. The tokenizer must be in HTML_TEXT with HTML_MARKUP. Returns the bytes used, possibly 0.
 */
size_t html_skim(struct html_text *text, str block);

#endif
