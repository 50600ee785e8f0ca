/* The short cut through everyday HTML, by vectors. html.c gives the same text without it. */
#ifndef MIME_HTML_SKIM_H
#define MIME_HTML_SKIM_H

#include "mime/html/text.h"

/*
 * Takes words, white space and simple tags from between the tokens of ordinary markup, and stops
 * before anything else. Returns the bytes used, which may be none.
 */
size_t html_skim(struct html_text *text, str block);

#endif
