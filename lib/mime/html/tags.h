/* The elements that matter to the text of an HTML part. */
#ifndef MIME_HTML_TAGS_H
#define MIME_HTML_TAGS_H

#include "mime/html/html.h"

struct html_tag {
    enum html_gap gap;
    enum html_content content;
};

/* A name as a number, which starts as 0. Names too long to matter all become the same. */
static inline uint64_t html_name_add(uint64_t name, char c)
{
    const uint64_t byte = (unsigned char)c, digit = is_alpha(c)   ? byte & 31
                                                    : is_digit(c) ? byte
                                                                  : 63;
    return name >> 58 ? UINT64_MAX : name << 6 | digit;
}

struct html_tag html_tag_named(uint64_t name);

#endif
