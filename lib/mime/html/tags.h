/* The elements that matter to the text of an HTML part. */
#ifndef MIME_HTML_TAGS_H
#define MIME_HTML_TAGS_H

#include "mime/html/html.h"

/* The white space that an element's tags stand for, and how its content is read. */
struct html_tag {
    enum html_gap gap;
    enum html_content content;
};

/*
 * Tag names are packed into a number, six bits to a character, ignoring case. This appends `c` to
 * `name`, which starts as 0. Names longer than any that matter all become UINT64_MAX.
 */
static inline uint64_t html_name_add(uint64_t name, char c)
{
    const uint64_t byte = (unsigned char)c, digit = is_alpha(c)   ? byte & 31
                                                    : is_digit(c) ? byte
                                                                  : 63;
    return name >> 58 ? UINT64_MAX : name << 6 | digit;
}

struct html_tag html_tag_named(uint64_t name);

#endif
