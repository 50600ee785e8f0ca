/* HTML's character references. */
#ifndef MIME_HTML_ENTITIES_H
#define MIME_HTML_ENTITIES_H

#include "base/str.h"

enum { LONGEST_ENTITY = 31 };

struct entity_match {
    size_t len;             /* of the name; 0 if there is none */
    uint32_t first, second; /* most have no second character, which is then 0 */
};

/* `name` is letters and digits. Without a semicolon, the longest legacy name at its start counts.
 */
struct entity_match entity_named(str name, bool has_semicolon);
uint32_t entity_numbered(uint32_t number);

#endif
