/* The charset that an HTML document declares for itself. */
#ifndef MIME_HTML_DECLARED_CHARSET_H
#define MIME_HTML_DECLARED_CHARSET_H

#include "base/str.h"

enum { HTML_CHARSET_BYTES = 4096 }; /* how far into the document to look */

/*
 * Returns the label in a meta element or an XML declaration. Gives STR_NONE if there is none, or if
 * guessing between UTF-8 and Windows-1252 does as well.
 */
str html_declared_charset(str start);

#endif
