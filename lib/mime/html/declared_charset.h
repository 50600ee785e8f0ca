/* The charset that an HTML document declares for itself. */
#ifndef MIME_HTML_DECLARED_CHARSET_H
#define MIME_HTML_DECLARED_CHARSET_H

#include "base/str.h"

enum { HTML_CHARSET_BYTES = 4096 }; /* how far into the document to look */

/* From a meta element or an XML declaration. STR_NONE where guessing is as good. */
str html_declared_charset(str start);

#endif
