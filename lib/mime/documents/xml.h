/*
 * A sink that reads XML in fixed memory and tells a handler of its elements and text. It checks
 * nothing and knows no namespaces or declared entities. It takes whole UTF-8 characters.
 */
#ifndef MIME_DOCUMENTS_XML_H
#define MIME_DOCUMENTS_XML_H

#include "base/sink.h"

struct xml_name {
    str prefix, local;
};

/*
 * Embed this as the first member of the handler's state. `open` gives each element a role, which is
 * a number of the handler's choice below 256, and gets the role of the `parent`. The other
 * functions get the role of the innermost open element. For role 0, only `text` is called.
 */
struct xml_handler {
    unsigned (*open)(struct xml_handler *handler, unsigned parent, struct xml_name name);
    /* These are optional. Attributes come by their local names, and long values are cut. */
    void (*attribute)(struct xml_handler *handler, unsigned role, str name, str value);
    void (*text)(struct xml_handler *handler, unsigned role, str text);
    void (*close)(struct xml_handler *handler, unsigned role);
};

/* Maps an element's name to its role. A table of these ends with a row whose role is 0. */
struct xml_role {
    const char *name;
    unsigned role;
};

/* The role of the name in the table, or 0. */
unsigned xml_role_of(const struct xml_role *table, str name);

enum xml_state {
    XML_TEXT,
    XML_REFERENCE,
    XML_TAG_NAME,
    XML_IN_TAG,
    XML_VALUE,
    XML_DECLARATION,
    XML_SECTION
};

enum { XML_DEEPEST = 1024, XML_VALUE_BYTES = 256 };

/* A short text that comes in pieces. What does not fit is dropped. */
struct xml_word {
    size_t len;
    char bytes[XML_VALUE_BYTES];
};

void xml_word_add(struct xml_word *word, str text);

static inline str xml_word_text(const struct xml_word *word)
{
    return (str){word->bytes, word->len};
}

struct xml_reader {
    struct sink sink;
    struct xml_handler *handler;
    const bool *is_done; /* set once no more text is wanted */
    enum xml_state state;
    char quote;       /* around the value that is being read, or NUL */
    bool is_empty;    /* the tag so far ends in "/" */
    char section_end; /* "-", "?" or "]" before the ">" that ends a section; NUL in an end tag */
    size_t ends;      /* how many `section_end` bytes in a row have just been seen */
    struct xml_word name, value, reference;
    size_t depth;
    uint8_t roles[XML_DEEPEST]; /* of the open elements; deeper ones have role 0 */
};

struct sink *xml_reader_init(struct xml_reader *self, struct xml_handler *handler,
                             const bool *is_done);

#endif
