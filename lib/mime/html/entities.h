/* HTML's character references. */
#ifndef MIME_HTML_ENTITIES_H
#define MIME_HTML_ENTITIES_H

#include "base/str.h"

enum { LONGEST_ENTITY = 31 };

struct entity_match {
    size_t len;             /* of the name; 0 if there is none */
    uint32_t first, second; /* most have no second character, which is then 0 */
};

/*
 * Looks up the letters and digits after an "&". If no semicolon follows them, or the whole name is
 * unknown, the result is the longest prefix that HTML allows without a semicolon, such as "amp".
 */
struct entity_match entity_named(str name, bool has_semicolon);
/* The character for &#number;. As in browsers, 128 to 159 are read as Windows-1252. */
uint32_t entity_numbered(uint32_t number);

#endif
